#include "time_choice.hpp"

#include <cmath>

#include "column_order.hpp"
#include "date_forms.hpp"
#include "marked_values.hpp"
#include "time_cells.hpp"

namespace plait {
namespace {

bool is_recent_year(std::string_view cell) {
  const double year = cell.size() == 4 ? parse_number(cell).value_or(0) : 0;
  return year >= 1800 && year <= 2100;
}

bool is_clock(std::string_view cell) {
  return cell.find(':') != std::string_view::npos && is_date("1970-01-01 " + std::string(cell));
}

/// Whether a word has a year in it, or a number and a month's name.
bool hints_at_date(std::string_view cell) {
  if (is_reading(cell) || cell.size() > 30) return false;
  const bool names_month = std::ranges::any_of(
      words_in(cell), [](const std::string& word) { return number_in_label(word).has_value(); });
  while (cell.find_first_of("0123456789") != std::string_view::npos) {
    cell.remove_prefix(cell.find_first_of("0123456789"));
    if (is_recent_year(take_digits(cell)) || names_month) return true;
  }
  return false;
}

/// Whether it moves by small steps, and now and then starts again, as weeks do without their year.
bool goes_round(const ColumnOrder& order) {
  const double way = order.rises >= order.falls ? 1 : -1;
  const auto count = [&](double least, double most) {
    return std::ranges::count_if(
        order.steps, [&](double step) { return way * step >= least && way * step <= most; });
  };
  const auto restarts = count(-infinity, -2);
  return restarts > 0 && count(1, 4) >= 2 * restarts &&
         count(1, 4) + restarts == std::ssize(order.steps);
}

class TimeSearch {
 public:
  TimeSearch(const TextTable& table, const Roles& roles, const std::vector<bool>& taken,
             const TableOptions& options)
      : table_(table), roles_(roles), options_(options) {
    for (std::size_t column = 0; column < taken.size(); ++column) {
      (taken[column] ? taken_ : free_).push_back(column);
    }
  }

  TimeChoice choose() {
    // A few suffice, and a table may have thousands.
    constexpr std::size_t most_candidates = 12;
    std::vector<std::size_t> plain;
    std::ranges::copy_if(free_, std::back_inserter(plain),
                         [&](std::size_t column) { return is_usual_time_title(title(column)); });
    for (const std::size_t column : free_) {
      if (plain.size() < most_candidates && holds_dates(table_, column) &&
          !is_usual_time_title(title(column)))
        plain.push_back(column);
    }
    std::vector<std::size_t> possible;
    for (const std::size_t column : free_) {
      if (possible.size() < most_candidates && std::ranges::count(plain, column) == 0 &&
          may_be_time(column))
        possible.push_back(column);
    }
    const std::vector<std::size_t> parts = year_and_parts();
    const auto has_days = [&](std::size_t column) {
      return holds_dates(table_, column) || holds_dates_in_digits(table_, column);
    };
    if (parts.size() == 3 || std::ranges::any_of(plain, has_days)) {
      const auto is_of_day = [&](std::size_t column) {
        return tells_clock(column) ||
               contains({"hour", "minute", "second"}, date_part(title(column), true));
      };
      std::erase_if(plain, is_of_day);
      std::erase_if(possible, is_of_day);
    }
    if (plain.size() == 1 && possible.empty() && parts.empty() && !is_constant(plain[0]))
      return with_clock({plain});
    const bool leads = plain.empty() || contains({"year", "day"}, plain_name(title(plain[0]))) ||
                       (!parts.empty() && !is_usual_time_title(title(plain[0])) &&
                        order_of({plain[0]}).values == 1);
    if (!parts.empty() && leads && (plain.empty() || !suffices(plain[0])))
      consider(order_of(parts));
    for (const std::size_t column : plain) consider(order_of({column}));
    if (!parts.empty() && !leads) consider(order_of(parts));
    for (const std::size_t column : possible) consider_possible(order_of({column}));
    if (!best_) return without_time();
    TimeChoice choice = {best_->columns, first_};
    for (const std::size_t column : plain) {
      if (holds_dates(table_, column)) choice.rivals.push_back(column);
    }
    choice = with_clock(choice);
    // One date on every row is that of a season or a release.
    const bool is_stamp = choice.columns.size() == 1 && best_->values == 1 && best_->ties > 1 &&
                          !is_usual_time_title(title(choice.columns[0])) &&
                          options_.replicates != true;
    return is_stamp ? TimeChoice{{}, choice.rivals, doubt_.unusable, doubt_.is_unsafe} : choice;
  }

 private:
  const std::string& title(std::size_t column) const { return table_.header()[column]; }
  ColumnOrder order_of(std::vector<std::size_t> columns) const {
    return {table_, roles_, std::move(columns)};
  }

  bool is_constant(std::size_t column) const {
    return table_.all_cells(column,
                            [&](std::string_view cell) { return cell == table_.cell(0, column); });
  }

  bool tells_clock(std::size_t column) const {
    return mostly(table_, column, is_clock) ||
           (plain_name(title(column)) == "time" &&
            std::ranges::all_of(sample_of(table_, column), is_part_of_day));
  }

  /// By its title, or by its cells. Years are taken for such only in the first column.
  bool may_be_time(std::size_t column) const {
    if (is_time_title(title(column))) return true;
    if (mostly(table_, column,
               [](std::string_view cell) { return !is_reading(cell) && parse_duration(cell); }))
      return true;
    if (table_.rows() < 3) return false;
    if (holds_dates_in_digits(table_, column)) return true;
    if (column > 0) return false;
    const bool is_index = !table_.is_named(0) && !table_.layout().header.empty();
    const auto is_fraction = [](std::string_view cell) {
      return is_number(cell) && cell.find('.') != std::string_view::npos;
    };
    return mostly(table_, 0, is_recent_year) ||
           (is_index && std::ranges::any_of(sample_of(table_, 0), is_fraction)) ||
           (table_.layout().header.empty() && counts_up(table_, 0));
  }

  /// The first column for that part of a date, or a later one that is of the calendar of `beside`.
  std::optional<std::size_t> part(const std::string& name,
                                  std::optional<std::size_t> beside = {}) const {
    const auto calendar = [&](std::size_t column) {
      return plain_name(title(column)).substr(0, 3);
    };
    const auto is_small = [](std::string_view cell) {
      return time_key(cell) == std::floor(time_key(cell)) && time_key(cell) < 400;
    };
    std::optional<std::size_t> found;
    for (const std::size_t column : free_) {
      if (date_part(title(column), true) != name ||
          (name != "year" && !mostly(table_, column, is_small)))
        continue;
      if (!found || (beside && calendar(column) == calendar(*beside))) found = column;
    }
    return found;
  }

  std::vector<std::size_t> year_and_parts() const {
    const std::optional<std::size_t> year = part("year");
    if (!year || !mostly(table_, *year, [](std::string_view cell) {
          return cell.size() >= 4 && parse_number(cell);
        }))
      return {};
    if (part("month") && part("day")) return {*year, *part("month"), *part("day")};
    for (const char* name : {"week", "month", "quarter", "day"}) {
      if (const auto finer = part(name)) return {*part("year", finer), *finer};
    }
    const auto is_lettered = [](std::string_view cell) {
      return !is_number(cell) && is_date("2000-" + std::string(cell));
    };
    for (const std::size_t column : free_) {
      if (plain_name(title(column)) == "period" && mostly(table_, column, is_lettered))
        return {*year, column};
    }
    return {};
  }

  /// Whether a year or a day tells each unit's rows apart with no other part of the date.
  bool suffices(std::size_t column) const {
    const ColumnOrder order = order_of({column});
    if (date_part(title(column)) == "year") return order.repeats == 0;
    const std::optional<std::size_t> month = part("month");
    const bool is_of_month = month && order_of({*month}).values > 1 &&
                             std::ranges::none_of(order.keys, [](double day) { return day > 31; });
    return order.falls + order.ties == 0 && !is_of_month;
  }

  bool beats_best(const ColumnOrder& order) const {
    // A count of the rows does not outweigh dates that run the other way.
    if (best_->is_strict()) {
      return order.is_strict() && order.rises != best_->rises &&
             holds_dates(table_, order.columns[0]) && !holds_dates(table_, best_->columns[0]);
    }
    const bool keeps_way = 4 * std::min(order.rises, order.falls) <= order.steps.size();
    return order.is_strict() || (order.refines(*best_) && (keeps_way || !best_->never_turns()));
  }

  void consider(ColumnOrder order) {
    if (!best_) first_ = order.columns;
    if (!best_ || beats_best(order)) best_ = std::move(order);
  }

  /// A column with a lesser claim must show by its order that it is the time.
  void consider_possible(const ColumnOrder& order) {
    const std::size_t column = order.columns[0];
    const bool named = is_time_title(title(column));
    const std::size_t rows = order.rises + order.falls + order.ties;
    const bool has_few_ties = 4 * order.ties <= rows || options_.replicates == true;
    const bool is_shuffled = order.repeats == 0 && order.values > 1 && !goes_round(order) &&
                             (options_.sort || (named && is_dense(order)));
    const bool is_alone = !best_ || best_->values <= 1;
    const bool may_lead = named || (is_alone && (free_.size() > 1 || !options_.columns.empty()));
    if (may_lead && (order.is_strict() || (is_alone && (named || order.values > 2) &&
                                           ((order.never_turns() && has_few_ties) || is_shuffled ||
                                            has_series(order))))) {
      return consider(order);
    }
    if (!named || doubt_.unusable || order.values == 1) return;
    const bool has_digits = mostly(table_, column, [](std::string_view cell) {
      return cell.find_first_of("0123456789") != std::string_view::npos;
    });
    const bool is_cycle = goes_round(order);
    const bool is_even =
        order.rises > order.falls && order.ties == 0 && std::ranges::max(order.steps) == 1;
    if (order.values == 0 ? has_digits : is_cycle ? !is_even : order.never_turns())
      doubt_ = {.unusable = column,
                .is_unsafe = order.values == 0 || (is_cycle && order.ties == 0) ||
                             order.falls > order.rises};
  }

  /// Whether its values are whole, and fill much of their range.
  static bool is_dense(const ColumnOrder& order) {
    return std::ranges::all_of(order.steps,
                               [&](double step) {
                                 return step == std::floor(step) &&
                                        std::abs(step) < 2 * static_cast<double>(order.values);
                               }) &&
           order.values > 3;
  }

  bool has_series(const ColumnOrder& order) const {
    return order.values > 1 && !find_series_labels(table_, roles_, order.keys, taken_).empty();
  }

  TimeChoice without_time() const {
    for (const std::size_t column : free_) {
      if (doubt_.unusable || !mostly(table_, column, hints_at_date)) continue;
      const std::vector<std::string> words = words_in(title(column));
      if (!contains(words, "id") && !contains(words, "name") && !contains(words, "sample") &&
          sample_of(table_, column).front() != sample_of(table_, column).back())
        return {.unusable = column, .is_unsafe = true};
    }
    return doubt_;
  }

  /// Adds the columns of the time of day, if the rows of one day need them.
  TimeChoice with_clock(TimeChoice choice) const {
    std::vector<std::size_t> clock;
    for (const char* name : {"hour", "minute", "second"}) {
      const std::optional<std::size_t> column = part(name);
      if (!column) break;
      clock.push_back(*column);
    }
    const auto reads_clock = std::ranges::find_if(free_, [&](std::size_t column) {
      return is_time_title(title(column)) && tells_clock(column);
    });
    if (reads_clock != free_.end()) clock = {*reads_clock};
    const std::size_t first = choice.columns[0];
    const bool has_days = choice.columns.size() == 3 || holds_dates(table_, first) ||
                          holds_dates_in_digits(table_, first);
    if (clock.empty() || !has_days || mostly(table_, first, has_time_of_day)) return choice;
    const ColumnOrder days = order_of(choice.columns);
    std::vector<std::size_t> whole = choice.columns;
    whole.insert(whole.end(), clock.begin(), clock.end());
    if (order_of(whole).repeats < days.repeats && options_.replicates != true)
      choice.columns = whole;
    if (reads_clock != free_.end()) choice.rivals.push_back(*reads_clock);
    return choice;
  }

  const TextTable& table_;
  const Roles& roles_;
  const TableOptions& options_;
  std::vector<std::size_t> free_, taken_;
  std::optional<ColumnOrder> best_;
  std::vector<std::size_t> first_;  ///< The columns that had the first claim.
  TimeChoice doubt_;
};

}  // namespace

bool counts_up(const TextTable& table, std::size_t column) {
  std::optional<double> last;
  return table.all_cells(column, [&](std::string_view cell) {
    const std::optional<double> value = parse_number(cell);
    const bool next = value && (last ? *value == *last + 1 : *value == std::floor(*value));
    last = value;
    return next;
  });
}

TimeChoice choose_time(const TextTable& table, const Roles& roles, const std::vector<bool>& taken,
                       const TableOptions& options) {
  if (taken.size() == 1) return {};
  return TimeSearch(table, roles, taken, options).choose();
}

}  // namespace plait
