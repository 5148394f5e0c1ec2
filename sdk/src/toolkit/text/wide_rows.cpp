#include "plait/toolkit/text/wide_rows.hpp"

#include <algorithm>
#include <cmath>

#include "plait/toolkit/text/curves.hpp"
#include "wording.hpp"

namespace plait {

WantedEntries::WantedEntries(const LongTable& layout, const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    entries.push_back(layout.entry(name));
    if (!contains(columns, entries.back().column)) columns.push_back(entries.back().column);
  }
}

std::vector<std::string> WantedEntries::settle(const std::vector<std::string>& read) {
  if (read.size() != columns.size())
    std::erase_if(entries, [&](const auto& entry) { return !contains(read, entry.column); });
  if (entries.empty() && !read.empty()) {
    fail_at("data.columns", worded("the table has none of the model's columns ({}). List those to "
                                   "take in their place, from {}.",
                                   shorten(join(columns)), shorten(join(read))));
  }
  std::vector<std::string> names;
  for (const LongTable::Entry& entry : entries) {
    const bool keeps_name = contains(read, entry.column);
    const std::vector<std::string>& known = keeps_name ? read : columns;
    places.push_back(
        static_cast<std::size_t>(std::ranges::find(known, entry.column) - known.begin()));
    names.push_back((keeps_name ? entry.stem : read[places.back()]) + entry.brackets);
  }
  columns = read;
  return names;
}

WideRows::WideRows(std::vector<LongPart> parts, bool dates, std::string interpolation)
    : parts_(std::move(parts)), dates_(dates), interpolation_(std::move(interpolation)) {
  for (const LongPart& part : parts_) {
    std::vector<double> joint;
    std::ranges::set_union(times_, part.times, std::back_inserter(joint));
    times_ = std::move(joint);
  }
  for (const LongPart& part : parts_) {
    std::vector<std::size_t>& rows = rows_.emplace_back();
    std::size_t row = 0;
    for (const double time : part.times) {
      while (times_[row] < time) ++row;
      rows.push_back(row++);
    }
  }
}

std::vector<WideRows::Cell> WideRows::gather(const LongTable::Entry& entry, std::size_t column,
                                             bool observed) const {
  std::vector<Cell> cells(times_.size());
  for (std::size_t k = 0; k < parts_.size(); ++k) {
    const LongPart& part = parts_[k];
    const bool is_unlabelled = part.labels->lacks_label_of(entry);
    if (!is_unlabelled && !part.labels->holds(entry)) continue;
    const View<const double> values = observed ? part.observations : part.covariates;
    for (std::size_t row = 0; row < part.times.size(); ++row) {
      const std::size_t place = row * (values.size() / part.times.size()) + column;
      Cell& cell = cells[rows_[k][row]];
      cell.has_line = cell.has_line || !is_unlabelled;
      if (std::isnan(values[place])) continue;
      if (is_unlabelled) {
        fail_at(
            "data",
            worded(R"(a line at {} has a value for "{}", but no label. Give each line its own.)",
                   time_text(part.times[row], dates_), shorten(entry.column)));
      }
      if (!std::isnan(cell.value) && cell.value != values[place]) {
        fail_at("data", worded("the lines at {} give {} both as {} and as {}. If it differs from "
                               "label to label, give it that dimension in the model.",
                               time_text(part.times[row], dates_),
                               shorten(entry.stem + entry.brackets), cell.value, values[place]));
      }
      cell.value = values[place];
      if (observed && !part.censoring.empty()) cell.censoring = part.censoring[place];
    }
  }
  return cells;
}

/// A value that holds until the next also holds after the last.
void WideRows::interpolate(std::vector<Cell>& cells) const {
  Curve curve = {.is_linear = interpolation_ == "linear"};
  for (std::size_t row = 0; row < cells.size(); ++row) {
    if (!cells[row].has_line) continue;
    curve.times.push_back(times_[row]);
    curve.values.push_back(cells[row].value);
  }
  for (std::size_t row = 0; row < cells.size() && !curve.times.empty(); ++row) {
    const double time = times_[row];
    if (!cells[row].has_line && time > curve.first_time() &&
        (time < curve.last_time() || !curve.is_linear))
      cells[row].value = curve.at(time);
  }
}

std::vector<double> WideRows::values(const WantedEntries& wanted,
                                     std::vector<Censoring>* censoring) {
  const bool observed = censoring != nullptr;
  const std::size_t width = wanted.entries.size();
  std::vector<double> all(times_.size() * width);
  if (observed && !parts_[0].censoring.empty()) censoring->resize(all.size());
  for (std::size_t k = 0; k < width; ++k) {
    std::vector<Cell> cells = gather(wanted.entries[k], wanted.places[k], observed);
    if (!interpolation_.empty()) interpolate(cells);
    for (std::size_t row = 0; row < cells.size(); ++row) {
      all[row * width + k] = cells[row].value;
      if (observed && !censoring->empty()) (*censoring)[row * width + k] = cells[row].censoring;
      absent_ += observed && !cells[row].has_line ? 1 : 0;
    }
  }
  return all;
}

}  // namespace plait
