#include "framework/data/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "plait/toolkit/text/calendar.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::host {
namespace {

template <class Value>
void append_rows(std::vector<Value>& to, const std::vector<Value>& from, std::size_t rows,
                 std::size_t first, std::size_t end) {
  const std::size_t width = from.size() / rows;
  to.insert(to.end(), from.data() + first * width, from.data() + end * width);
}

}  // namespace

void append_rows(Series::Content& to, const Series::Content& from, std::size_t first,
                 std::size_t end) {
  const std::size_t rows = from.times.size();
  append_rows(to.times, from.times, rows, first, end);
  append_rows(to.time_labels, from.time_labels, rows, first, end);
  append_rows(to.observations, from.observations, rows, first, end);
  append_rows(to.censoring, from.censoring, rows, first, end);
  append_rows(to.covariates, from.covariates, rows, first, end);
}

Series::Content take_rows(Series::Content& content) {
  return {.times = std::exchange(content.times, {}),
          .time_labels = std::exchange(content.time_labels, {}),
          .observations = std::exchange(content.observations, {}),
          .censoring = std::exchange(content.censoring, {}),
          .covariates = std::exchange(content.covariates, {})};
}

Series::Content empty_unit(const Series::Content& panel, const std::string& label) {
  Series::Content unit = {.source = panel.source,
                          .columns = panel.columns,
                          .dates = panel.dates,
                          .period = panel.period,
                          .labels = panel.labels,
                          .numeric = panel.numeric,
                          .unit = label};
  const auto start = panel.source.unit_starts.find(label);
  if (start != panel.source.unit_starts.end()) unit.source.start = start->second;
  unit.source.unit_starts.clear();
  return unit;
}

void split_into_units(const TextTable& table, std::size_t column, Series::Content& content) {
  for (std::size_t first = 0, end = 0; first < table.rows(); first = end) {
    const std::string label(table.cell(first, column));
    while (end < table.rows() && table.cell(end, column) == label) ++end;
    append_rows(content.units.emplace_back(empty_unit(content, label)), content, first, end);
  }
  take_rows(content);
  settle_units(content);
}

void settle_units(Series::Content& content) {
  std::vector<std::string> labels;
  labels.reserve(content.units.size());
  for (const Series::Content& unit : content.units) labels.push_back(unit.unit);
  for (const auto& [label, start] : content.source.unit_starts) {
    if (contains(labels, label)) continue;
    fail_at("data.start",
            fmt::format("the data have no unit \"{}\".{}", shorten(label), suggest(label, labels)));
  }
  if (content.source.time.value_or("").empty()) return;
  const auto longest = std::ranges::max_element(
      content.units, {}, [](const Series::Content& unit) { return unit.times.size(); });
  const auto calendar = std::make_shared<Calendar>(longest->times, content.dates);
  for (Series::Content& unit : content.units) unit.panel_calendar = calendar;
}

void join_units(Series::Content& panel) {
  take_rows(panel);
  for (const Series::Content& unit : panel.units) append_rows(panel, unit, 0, unit.times.size());
}

void for_each_series(Series::Content& content, const std::function<void(Series::Content&)>& work) {
  if (content.units.empty()) return work(content);
  constexpr std::size_t most_named = 3;
  for (Series::Content& unit : content.units) in_unit(unit.unit, [&] { work(unit); });
  for (const auto remarks : {&Series::Content::notes, &Series::Content::warnings}) {
    std::size_t count = 0;
    for (Series::Content& unit : content.units) {
      for (const std::string& remark : unit.*remarks) {
        if (++count <= most_named) (content.*remarks).push_back(about_unit(unit.unit, remark));
      }
      (unit.*remarks).clear();
    }
    if (count > most_named)
      (content.*remarks).back() += fmt::format(" (and {} more like it)", count - most_named);
  }
}

}  // namespace plait::host
