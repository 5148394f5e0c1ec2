#include "plait/toolkit/text/labels.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "wording.hpp"

namespace plait {
namespace {

std::optional<double> finite_number(std::string_view cell) {
  const std::optional<double> number = parse_number(cell);
  return number && std::isfinite(*number) ? number : std::nullopt;
}

/// A spreadsheet's cell may be broken over lines.
std::string on_one_line(std::string_view cell) {
  std::string label(cell);
  std::ranges::replace_if(
      label, [](char byte) { return byte == '\n' || byte == '\r' || byte == '\t'; }, ' ');
  return label;
}

/// 1.5 is not 15, but it is 1.50.
std::string likeness(std::string_view label) {
  const std::optional<double> number = finite_number(label);
  return number ? worded("={}", *number) : plain_label(on_one_line(label));
}

}  // namespace

LabelledAxis::LabelledAxis(const Axis& axis) : dimension_(axis.dimension) {
  for (std::size_t k = 0; k < axis.size; ++k)
    add(axis.labels.empty() ? std::to_string(k + 1) : axis.labels[k]);
}

LabelledAxis::LabelledAxis(std::string dimension, const std::vector<std::string>& labels)
    : dimension_(std::move(dimension)) {
  for (const std::string& label : labels) add(label);
}

void LabelledAxis::add(std::string label) {
  exact_.emplace(label, size());
  alike_.emplace(likeness(label), size());
  labels_.push_back(std::move(label));
}

bool LabelledAxis::is_numbered() const {
  std::size_t place = 0;
  return std::ranges::all_of(labels_,
                             [&](const auto& label) { return label == std::to_string(++place); });
}

std::optional<std::size_t> LabelledAxis::find(std::string_view cell) const {
  if (const auto found = exact_.find(cell); found != exact_.end()) return found->second;
  const auto [first, end] = alike_.equal_range(likeness(cell));
  if (cell.empty() || std::distance(first, end) != 1) return std::nullopt;
  return first->second;
}

LabelledAxes labelled(View<const Axis> axes) { return LabelledAxes(axes.begin(), axes.end()); }

std::vector<LabelledArray> labelled(View<const NamedArray> arrays) {
  std::vector<LabelledArray> all;
  for (const NamedArray& array : arrays) all.push_back({array.name, labelled(array.axes)});
  return all;
}

std::vector<std::vector<std::size_t>> entries_of(View<const LabelledAxis> axes) {
  std::vector<std::vector<std::size_t>> entries(1);
  for (const LabelledAxis& axis : axes) {
    std::vector<std::vector<std::size_t>> longer;
    for (const std::vector<std::size_t>& start : entries) {
      for (std::size_t k = 0; k < axis.size(); ++k) longer.emplace_back(start).push_back(k);
    }
    entries = std::move(longer);
  }
  return entries;
}

std::string brackets_of(View<const LabelledAxis> axes, View<const std::size_t> places) {
  std::vector<std::string> labels;
  labels.reserve(axes.size());
  for (std::size_t k = 0; k < axes.size(); ++k) labels.push_back(axes[k].labels()[places[k]]);
  return labels.empty() ? "" : "[" + join(labels, ",") + "]";
}

bool LabelledArray::has_dimension() const {
  return std::ranges::any_of(axes, [](const auto& axis) { return !axis.dimension().empty(); });
}

std::vector<std::string> LabelledArray::entry_names() const {
  std::vector<std::string> names;
  for (const auto& places : entries_of(axes)) names.push_back(name + brackets_of(axes, places));
  return names;
}

LabelledAxes dimensions_of(const ModelArrays& model) {
  LabelledAxes dimensions;
  std::set<std::string_view> seen = {""};
  for (const View<const NamedArray> arrays :
       {model.observations, model.parameters, model.covariates}) {
    for (const NamedArray& array : arrays) {
      for (const Axis& axis : array.axes) {
        if (seen.insert(axis.dimension).second) dimensions.emplace_back(axis);
      }
    }
  }
  std::ranges::stable_sort(dimensions, std::greater(), &LabelledAxis::size);
  return dimensions;
}

std::vector<std::string> labels_in_column(const TextTable& table, std::size_t column) {
  std::vector<std::string> labels;
  std::set<std::string> seen = {""};
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto [label, is_new] = seen.insert(on_one_line(table.cell(row, column)));
    if (is_new) labels.push_back(*label);
  }
  if (std::ranges::all_of(labels, [](const auto& each) { return finite_number(each).has_value(); }))
    std::ranges::stable_sort(labels, {}, finite_number);
  return labels;
}

std::vector<std::string> labels_in_header(const TextTable& table) {
  std::vector<std::string> labels;
  std::string start;
  for (const std::string& title : table.header()) {
    if (!title.ends_with(']')) continue;
    if (start.empty()) start = title.substr(0, title.find('[') + 1);
    if (start.empty() || !title.starts_with(start)) continue;
    labels.push_back(title.substr(start.size(), title.size() - start.size() - 1));
  }
  return labels;
}

std::vector<Record> records_of(const TextTable& table) {
  std::vector<Record> records(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    records[row].line = table.line(row);
    for (std::size_t k = 0; k < table.header().size(); ++k)
      records[row].cells.emplace_back(table.cell(row, k));
  }
  return records;
}

std::vector<std::string> titles_of(const TextTable& table) {
  std::vector<std::string> titles = table.header();
  for (std::size_t k = 0; k < titles.size(); ++k) {
    if (!table.is_named(k)) titles[k].clear();
  }
  return titles;
}

}  // namespace plait
