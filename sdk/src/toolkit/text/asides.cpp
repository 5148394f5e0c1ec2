// Lines of a table that are not data.
#include <cmath>
#include <functional>

#include "column_order.hpp"
#include "marked_values.hpp"
#include "plait/toolkit/text/chosen_rows.hpp"
#include "time_cells.hpp"
#include "time_choice.hpp"
#include "wording.hpp"

namespace plait {
namespace {

bool has_digit(std::string_view cell) {
  return cell.find_first_of("0123456789") != std::string_view::npos;
}

bool names_codes(std::string_view label) {
  return label.ends_with(':') || contains({"transform", "tcode", "code", "codes", "factors", "unit",
                                           "units", "scale", "multiplier"},
                                          plain_name(label));
}

class AsideFinder {
 public:
  AsideFinder(const TextTable& table, const Roles& roles, const TableOptions& options)
      : table_(table), roles_(roles), options_(options), time_(roles.time_parts) {
    constexpr std::size_t most_columns = 200;
    if (time_.empty() && roles.time) time_ = {*roles.time};
    if (time_.empty()) time_ = roles.unused_time;
    for (std::size_t column = 0; column < std::min(table.header().size(), most_columns); ++column) {
      std::vector<std::string_view> cells = sample_of(table, column);
      std::erase_if(cells, is_withheld);
      const bool has_numbers =
          !cells.empty() && (is_reading(cells.back()) ||
                             2 * std::ranges::count_if(cells, is_reading) > std::ssize(cells));
      // A count of the lines goes on through those that are not data.
      if (has_numbers && std::ranges::count(time_, column) == 0 &&
          !(column == 0 && counts_up(table, 0)))
        numbers_.push_back(column);
    }
    if (!time_.empty())
      in_durations_ = parse_duration(table.cell(table.rows() - 1, time_[0])) ||
                      parse_duration(table.cell(table.rows() * 2 / 3, time_[0]));
    for (const std::size_t column : {roles.unit.value_or(0), std::size_t{0}}) {
      if (std::ranges::count(roles.observed, column) > 0 || totals_.contains(column)) continue;
      auto& counts = totals_[column];
      for (std::size_t row = 0; row < table.rows(); ++row) {
        if (labels_total(row, column)) ++counts[table.cell(row, column)];
      }
    }
  }

  /// How many lines under the header describe the columns.
  std::size_t leading_lines() const {
    constexpr std::size_t most_lines = 40;
    const bool dates = !time_.empty() && holds_dates(table_, time_[0]);
    std::size_t count = 0;
    for (std::size_t row = 0; row < std::min(table_.rows(), most_lines) && !has_time(row); ++row) {
      const std::string_view label = time_.empty() ? "" : table_.cell(row, time_[0]);
      const bool is_bare = has_no_values(row);
      if (!is_bare && (is_missing(label) || has_digit(label) || words_in(label).size() > 3)) break;
      if (is_bare || dates || names_codes(label)) count = row + 1;
    }
    return count;
  }

  /// A total, a rule of dashes, or the header once more.
  bool is_aside(std::size_t row) const {
    if (all_columns([&](std::size_t column) {
          return !table_.is_named(column) || table_.cell(row, column) == table_.header()[column];
        }) &&
        !numbers_.empty() && !table_.layout().header.empty() && has_no_values(row))
      return true;
    for (const auto& [column, counts] : totals_) {
      // A label on many lines is that of a series.
      const auto found = counts.find(table_.cell(row, column));
      if (found != counts.end() && (found->second == 1 || (!time_.empty() && !has_time(row))))
        return true;
    }
    if (time_.empty()) return false;
    const auto says_total = [&](std::size_t column) {
      return names_total(table_.cell(row, column));
    };
    const auto is_rule = [&](std::size_t column) {
      return table_.cell(row, column).find_first_not_of("-=_:+ ") == std::string_view::npos;
    };
    if (table_.cell(row, time_[0]).size() > 1 && all_columns(is_rule)) return true;
    return std::ranges::any_of(time_, says_total) ||
           (table_.cell(row, time_[0]).empty() && !all_columns(std::not_fn(says_total)));
  }

 private:
  template <class Test>
  bool all_columns(Test test) const {
    for (std::size_t column = 0; column < table_.header().size(); ++column) {
      if (!test(column)) return false;
    }
    return true;
  }

  /// Only a unit's label may have other words too, as in "Ash total".
  bool labels_total(std::size_t row, std::size_t column) const {
    const std::string_view cell = table_.cell(row, column);
    if (cell.find_first_of("oOuU") == std::string_view::npos) return false;
    const std::vector<std::string> words = words_in(cell);
    return contains({"total", "totals", "subtotal", "grandtotal", "sum"}, join(words, "")) ||
           (column == roles_.unit && contains(words, "total"));
  }

  /// A width such as 20d is no duration unless the times are.
  bool has_time(std::size_t row) const {
    if (time_.empty()) return false;
    const std::string_view cell = table_.cell(row, time_[0]);
    return !std::isnan(time_key(cell)) && (in_durations_ || !parse_duration(cell));
  }

  /// With no time to tell by, one word could as well be a slip in a row.
  bool has_no_values(std::size_t row) const {
    std::size_t words = 0;
    for (const std::size_t column : numbers_) {
      const std::string_view cell = table_.cell(row, column);
      if (is_reading(cell)) return false;
      const bool is_bracketed = cell.starts_with('(') || cell.starts_with('[');
      if (!is_missing(cell, options_.missing) && !is_withheld(cell)) words += is_bracketed ? 2 : 1;
    }
    return time_.empty() ? words > 1
                         : !numbers_.empty() && (words > 0 || is_word(table_.cell(row, time_[0])));
  }

  const TextTable& table_;
  const Roles& roles_;
  const TableOptions& options_;
  std::vector<std::size_t> time_;
  std::vector<std::size_t> numbers_;  ///< The other columns that hold numbers.
  bool in_durations_ = false;
  /// For the columns that label the lines, how often each word for a total stands there.
  std::map<std::size_t, std::map<std::string_view, std::size_t>> totals_;
};

std::string quoted_line(const TextTable& table, std::size_t row) {
  std::vector<std::string> cells;
  for (std::size_t column = 0; column < std::min<std::size_t>(table.header().size(), 20); ++column)
    cells.emplace_back(table.cell(row, column));
  return worded(R"(line {}, "{}")", table.line(row), shorten(join(cells, ",")));
}

}  // namespace

void pass_over_asides(TextTable& table, const Roles& roles, TableOptions& options,
                      Remarks& remarks) {
  if (!options.tidy.value_or(!options.recorded) || table.rows() < 2) return;
  const AsideFinder finder(table, roles, options);
  const std::size_t leading = finder.leading_lines();
  std::vector<std::size_t> kept;
  std::vector<std::size_t> passed;
  for (std::size_t row = 0; row < table.rows(); ++row)
    (row < leading || finder.is_aside(row) ? passed : kept).push_back(row);
  if (passed.empty() || kept.empty()) return;
  remarks.notes.push_back(
      "passed over " +
      (passed.size() == 1
           ? quoted_line(table, passed[0]) + ", which is not data"
           : worded("{} lines that are not data, from {} to {}", passed.size(),
                    quoted_line(table, passed[0]), quoted_line(table, passed.back()))) +
      " (data.tidy)");
  options.tidy = true;
  table.keep_rows(kept);
}

}  // namespace plait
