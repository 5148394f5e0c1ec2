// Random series, written in every layout, come back as they were or not at all.
#include <fmt/chrono.h>
#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "tests/support/reading.hpp"

namespace plait::test {
namespace {

enum class Step : std::uint8_t { hour, day, week, month, quarter, year, count };

/// Bars part the columns. The cells are patterns of `strftime`, in which also %q is the quarter,
/// %k the count of steps, and %N the next year in two digits.
struct TimeForm {
  Step step;
  Words titles;
  Words cells;
};

std::vector<TimeForm> time_forms() {
  const Words any_title = {"date", "time", "when", "TIME_PERIOD", "obs", ""};
  return {
      {Step::hour,
       any_title,
       {"%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%Y%m%dT%H%M%S", "%Y%m%d%H%M", "%d.%m.%Y %H:%M",
        "%m/%d/%Y %I:%M %p"}},
      {Step::hour, {"date|time", "Day|Time of day"}, {"%Y-%m-%d|%H:%M", "%d %b %Y|%H:%M:%S"}},
      {Step::hour, {"year|month|day|hour", "YR|MO|DY|HR"}, {"%Y|%m|%d|%H"}},
      {Step::day,
       any_title,
       {"%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%y",
        "%B %d, %Y", "%a, %d %b %Y", "%d%b%Y", "%Y-%j", "%G-W%V-%u", "%GW%V%u"}},
      {Step::day, {"date", "obs_date"}, {"%Y%m%d", "%Y%j"}},
      {Step::day, {"year|month|day", "yr|mon|dd"}, {"%Y|%m|%d", "%Y|%b|%d"}},
      {Step::day, {"year|doy", "Year|Day of year"}, {"%Y|%j"}},
      {Step::week, any_title, {"%G-W%V", "%GW%V", "W%V %G", "%Y-%m-%d"}},
      {Step::week, {"year_week", "week", "yearweek"}, {"%G-%V", "%G%V", "%G/%V", "%G_%V"}},
      {Step::week,
       {"year|week", "iso_year|iso_week", "yr|wk", "Year|Week No"},
       {"%G|%V", "%G|W%V"}},
      {Step::month,
       any_title,
       {"%Y-%m", "%YM%m", "%b-%y", "%b %Y", "%B %Y", "%m/%Y", "%Y %b", "%m/%d/%Y", "%d/%m/%Y"}},
      {Step::month, {"month", "yyyymm", "year_month"}, {"%Y%m", "%Y-%m"}},
      {Step::month, {"year|month", "Jahr|Monat"}, {"%Y|%m", "%Y|%b"}},
      {Step::month, {"Year|Period"}, {"%Y|M%m"}},
      {Step::quarter, any_title, {"%YQ%q", "%Y-Q%q", "%Y Q%q", "Q%q %Y", "Q%q-%y", "%qQ%Y"}},
      {Step::quarter, {"year|quarter", "yr|qtr"}, {"%Y|%q", "%Y|Q%q"}},
      {Step::year, {"year", "yr", "TIME_PERIOD", "fiscal_year"}, {"%Y", "%Y/%N", "%Y-%N", "FY%Y"}},
      {Step::count,
       {"t", "time", "day", "week", "Time (s)", "period"},
       {"%k", "%k days", "%k min", "P%kD", "%k days 00:00:00", "Week %k"}}};
}

/// Seconds from 1970-01-01, so many steps into this century.
std::time_t moment_of(Step step, int count) {
  namespace chrono = std::chrono;
  const int months = step == Step::month     ? 1
                     : step == Step::quarter ? 3
                     : step == Step::year    ? 12
                                             : 0;
  const int hours = step == Step::hour ? 1 : step == Step::week ? 168 : 24;
  // 2001 began on a Monday.
  const chrono::sys_days day = chrono::year(2001) / 1 / 1 + chrono::months(months * count);
  return 86400L * day.time_since_epoch().count() + (months > 0 ? 0 : 3600L * hours * count);
}

std::string written(std::string pattern, Step step, int count) {
  const std::tm parts = fmt::gmtime(moment_of(step, count));
  const auto put = [&](const char* mark, const std::string& text) {
    if (has_text(pattern, mark)) pattern.replace(pattern.find(mark), 2, text);
  };
  put("%q", std::to_string(parts.tm_mon / 3 + 1));
  put("%k", std::to_string(count));
  put("%N", fmt::format("{:02}", (parts.tm_year + 1) % 100));
  std::string text(100, '\0');
  text.resize(std::strftime(text.data(), text.size(), pattern.c_str(), &parts));
  return text;
}

class RandomTable {
 public:
  explicit RandomTable(Random& random)
      : random_(random), form_(pick(time_forms())), pattern_(pick(form_.cells)) {
    const bool is_long = form_.step != Step::year && form_.step != Step::quarter;
    int count = static_cast<int>(random_.below(form_.step == Step::year ? 10 : is_long ? 200 : 40));
    for (std::size_t left = 6 + random_.below(is_long ? 40 : 10); left > 0; ++count) {
      // With no week 53, nothing tells ISO weeks from those of the MMWR.
      if (chance(5) && written("%V", form_.step, count) != "53") continue;
      counts_.push_back(count);
      --left;
    }
    const Words units = chance(3) ? Words{"Ayr", "Bath"} : Words{""};
    for (const std::string& unit : units) add_unit(unit);
    if (newest_first_) std::ranges::reverse(lines_);
    arrange(units.size() > 1);
  }

  std::string text, options = R"({"columns": "y")";
  std::map<std::string, Words> rows;  ///< Of each unit, as `series_text` has them.
  bool is_in_order = true;            ///< Whether the job says all that it must of the order.

 private:
  bool chance(std::size_t one_in) { return random_.below(one_in) == 0; }
  template <class Item>
  Item pick(const std::vector<Item>& items) {
    return items[random_.below(items.size())];
  }

  void add_unit(const std::string& unit) {
    for (const int count : counts_) {
      const double value =
          chance(10) && count != counts_[0] ? not_a_number : std::round(1e3 * random_.normal()) / 8;
      const std::string time =
          form_.step == Step::count
              ? std::to_string(count)
              : written(form_.step == Step::year ? "%Y" : "%Y-%m-%dT%H:%M:%S", form_.step, count);
      rows[unit].push_back(time.substr(0, time.find("T00")) + "=" + in_digits(value, 10));
      Words& line = lines_.emplace_back(split(written(pattern_, form_.step, count), '|'));
      if (!unit.empty()) line.push_back(unit);
      line.push_back(std::isnan(value) ? pick(Words{"", "NA", ":", ".."})
                                       : in_digits(value, 10) +
                                             (chance(15) ? pick(Words{" p", "*", " (e)"}) : ""));
    }
  }

  void arrange(bool is_panel) {
    Words header = split(pick(form_.titles), '|');
    if (is_panel) header.emplace_back("town");
    header.emplace_back("y");
    const auto line_of = [&](const std::string& first, const std::string& last) {
      Words line(header.size());
      line.front() = first;
      line.back() = last;
      return line;
    };
    if (chance(5))
      lines_.insert(lines_.begin(), chance(2) || header[0].empty() ? line_of("Transform:", "5")
                                                                   : line_of("UTC", "mm"));
    if (chance(5)) lines_.push_back(line_of("Total", "123"));
    lines_.insert(lines_.begin(), header);
    const std::size_t decoy = header[0].empty() ? 0 : random_.below(6);
    for (std::size_t k = 0; k < lines_.size() && decoy > 3; ++k) {
      const char* const title = decoy == 4 ? "id" : "published";
      lines_[k].insert(lines_[k].begin(), k == 0       ? title
                                          : decoy == 4 ? std::to_string(k)
                                                       : "2031-05-17");
    }
    const std::string separator = pick(Words{",", "\t", "|"});
    text = chance(5) ? "A made-up series\n\n" : "";
    for (Words line : lines_) {
      for (std::string& cell : line)
        cell = has_text(cell, ",") ? fmt::format("\"{}\"", cell) : cell;
      text += join(line, separator) + "\n";
    }
    const bool sorts = !chance(4);
    is_in_order = sorts || !newest_first_;
    options += fmt::format(R"(, "sort": {}{}}})", sorts, is_panel ? R"(, "unit": "town")" : "");
  }

  Random& random_;
  TimeForm form_;
  std::string pattern_;
  bool newest_first_ = chance(2);
  std::vector<int> counts_;
  std::vector<Words> lines_;
};

}  // namespace

TEST_CASE("property: a series in any layout and either order is read as it was, or is refused") {
  constexpr int trials = 4000;
  Random random = random_for("layouts");
  int readable = 0;
  int refused = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const RandomTable table(random);
    INFO(table.options, "\n", table.text);
    readable += table.is_in_order ? 1 : 0;
    try {
      const auto content = read_bytes(table.text, table.options);
      std::map<std::string, Words> rows;
      for (const auto& unit : content.units.empty() ? std::vector{content} : content.units)
        rows[unit.unit] = split(series_text(unit), ' ');
      CHECK(rows == table.rows);
    } catch (const InputError& error) {
      refused += table.is_in_order ? 1 : 0;
      // What is left is a day and a month that nothing tells apart.
      if (table.is_in_order)
        CHECK_MESSAGE(has_text(error.what(), "data.dates"), std::string(error.what()));
    }
  }
  CHECK(refused < readable / 20);
}

TEST_CASE("property: so is one with its times across the header") {
  Random random = random_for("wide layouts");
  for (int trial = 0; trial < 300; ++trial) {
    const Words patterns = {"%Y-%m", "%b-%y", "%YM%m", "%m/%Y", "%d %b %Y", "%YQ%q", "Q%q %Y"};
    const std::string& pattern = patterns[random.below(patterns.size())];
    const Step step = has_text(pattern, "Q") ? Step::quarter : Step::month;
    Words times, values, rows;
    for (int count = static_cast<int>(random.below(40)); times.size() < 8;
         count += random.below(5) == 0 ? 2 : 1) {
      times.push_back(written(pattern, step, count));
      values.push_back(std::to_string(random.below(100)));
      rows.push_back(written("%Y-%m-%d=", step, count) + values.back());
    }
    if (random.below(2) == 0) {
      std::ranges::reverse(times);
      std::ranges::reverse(values);
    }
    const std::string text = "town," + join(times, ",") + "\nAyr," + join(values, ",") + "\n";
    CHECK_MESSAGE(series_text(read_bytes(text, R"({"sort": true})")) == join(rows, " "), text);
  }
}

}  // namespace plait::test
