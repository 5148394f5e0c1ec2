#include "column_order.hpp"

#include <cmath>
#include <set>
#include <tuple>
#include <utility>

#include "marked_values.hpp"
#include "time_cells.hpp"

namespace plait {
namespace {

DateOrder likelier_order(const TextTable& table, std::size_t column, std::size_t rows) {
  for (std::size_t row = 0; row < rows; ++row) {
    const std::string_view cell = table.cell(row, column);
    if (!parse_date(cell, DateOrder::day_first) && parse_date(cell, DateOrder::month_first))
      return DateOrder::month_first;
  }
  return DateOrder::day_first;
}

/// A number for each row, which is the same for the rows of one class.
struct RowClasses {
  template <class Label>
  RowClasses split_by(Label label) const {
    std::map<std::pair<std::size_t, decltype(label(0))>, std::size_t> numbers;
    RowClasses finer;
    for (std::size_t row = 0; row < of_row.size(); ++row)
      finer.of_row.push_back(
          numbers.emplace(std::pair(of_row[row], label(row)), numbers.size()).first->second);
    finer.count = numbers.size();
    return finer;
  }

  RowClasses split_by(const TextTable& table, const std::vector<std::size_t>& columns) const {
    RowClasses finer = *this;
    for (const std::size_t column : columns)
      finer = finer.split_by([&](std::size_t row) { return table.cell(row, column); });
    return finer;
  }

  std::vector<std::size_t> of_row;
  std::size_t count = 1;
};

}  // namespace

std::vector<std::string_view> sample_of(const TextTable& table, std::size_t column) {
  constexpr std::size_t at_each_end = 30;
  std::vector<std::string_view> cells;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (cells.size() == at_each_end && row + at_each_end < table.rows())
      row = table.rows() - at_each_end;
    if (!is_missing(table.cell(row, column))) cells.push_back(table.cell(row, column));
  }
  return cells;
}

bool holds_dates(const TextTable& table, std::size_t column) {
  const std::vector<std::string_view> cells = sample_of(table, column);
  const auto dates = std::ranges::count_if(cells, [](std::string_view cell) {
    if (parse_number(cell)) return false;
    const std::optional<YearAndNumber> pair = year_and_number(cell);
    return is_date(cell) || (pair && pair->year >= 1800 && pair->year < 2200 &&
                             (pair->number <= 53 || pair->spans_years()));
  });
  // One date among numbers is that of the file's release.
  return dates > (std::ranges::any_of(cells, is_number) ? 1 : 0) && 4 * dates >= std::ssize(cells);
}

ColumnOrder::ColumnOrder(const TextTable& table, const Roles& roles, std::vector<std::size_t> parts)
    : columns(std::move(parts)) {
  constexpr std::size_t most_rows = 100'000;
  keys.resize(std::min(table.rows(), most_rows));
  for (const std::size_t column : columns) {
    const DateOrder order = holds_dates(table, column) ? likelier_order(table, column, keys.size())
                                                       : DateOrder::day_first;
    // The second part may be a day of the year, and no later one passes 60.
    const double room = columns.size() > 1 && column == columns[1] ? 400 : 61;
    for (std::size_t row = 0; row < keys.size(); ++row)
      keys[row] = room * keys[row] + time_key(table.cell(row, column), order);
  }
  std::map<std::string_view, double> last;
  std::set<std::pair<std::string_view, double>> seen;
  std::set<double> distinct;
  for (std::size_t row = 0; row < keys.size(); ++row) {
    if (std::isnan(keys[row])) continue;
    distinct.insert(keys[row]);
    repeats += seen.emplace(roles.unit_of(table, row), keys[row]).second ? 0 : 1;
    const auto [before, is_first] = last.emplace(roles.unit_of(table, row), keys[row]);
    if (is_first) continue;
    const double step = keys[row] - std::exchange(before->second, keys[row]);
    ++(step > 0 ? rises : step < 0 ? falls : ties);
    if (step != 0) steps.push_back(step);
  }
  values = distinct.size();
}

bool ColumnOrder::refines(const ColumnOrder& other) const {
  std::map<double, double> with;
  for (std::size_t row = 0; row < keys.size(); ++row) {
    if (std::isnan(keys[row]) || std::isnan(other.keys[row])) continue;
    if (with.emplace(keys[row], other.keys[row]).first->second != other.keys[row]) return false;
  }
  return values > other.values;
}

std::vector<std::size_t> find_series_labels(const TextTable& table, const Roles& roles,
                                            const std::vector<double>& times,
                                            const std::vector<std::size_t>& values) {
  constexpr std::size_t most_columns = 100;
  constexpr std::size_t most_labels = 6;
  const std::size_t rows = times.size();
  const RowClasses all = {std::vector<std::size_t>(rows)};
  const RowClasses moments = all.split_by([&](std::size_t row) {
    // A row with no time shares it with none.
    const bool has_time = !std::isnan(times[row]);
    return std::tuple(roles.unit_of(table, row), has_time ? times[row] : 0, has_time ? rows : row);
  });
  if (4 * moments.count > 3 * rows) return {};
  std::multimap<std::size_t, std::size_t> by_labels;
  for (std::size_t column = 0; column < std::min(table.header().size(), most_columns); ++column) {
    if (std::ranges::count(values, column) > 0 && mostly(table, column, is_reading)) continue;
    const std::size_t labels = all.split_by(table, {column}).count;
    if (labels > 1 && 2 * labels <= rows) by_labels.emplace(labels, column);
  }
  std::vector<std::size_t> chosen;
  for (RowClasses classes = moments; classes.count < rows;) {
    RowClasses finest = classes;
    std::size_t best = 0;
    for (const auto& [labels, column] : by_labels) {
      RowClasses finer = classes.split_by(table, {column});
      if (finer.count <= finest.count) continue;
      finest = std::move(finer);
      best = column;
    }
    if (finest.count == classes.count || chosen.size() == most_labels) return {};
    chosen.push_back(best);
    classes = std::move(finest);
  }
  std::ranges::sort(chosen);
  return 2 * all.split_by(table, chosen).count <= rows ? chosen : std::vector<std::size_t>();
}

}  // namespace plait
