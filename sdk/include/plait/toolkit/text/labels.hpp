// The labels of a dimension, in a model's arrays and in a table's cells.
#pragma once

#include <optional>

#include "plait/abi/dimensions.hpp"
#include "plait/toolkit/text/text_table.hpp"

namespace plait {

/// An `Axis` that owns its words.
class LabelledAxis {
 public:
  explicit LabelledAxis(const Axis& axis);
  LabelledAxis(std::string dimension, const std::vector<std::string>& labels);

  /// Empty if the entries are only numbered. Their labels are then 1, 2, ...
  const std::string& dimension() const { return dimension_; }
  const std::vector<std::string>& labels() const { return labels_; }
  std::size_t size() const { return labels_.size(); }
  /// Whether the labels say no more than the places do.
  bool is_numbered() const;

  /// The label that a cell spells; or else the only one that is the same number, or that differs
  /// only as `plain_label` allows.
  std::optional<std::size_t> find(std::string_view cell) const;

 private:
  void add(std::string label);

  std::string dimension_;
  std::vector<std::string> labels_;
  std::map<std::string, std::size_t, std::less<>> exact_;
  std::multimap<std::string, std::size_t> alike_;
};

using LabelledAxes = std::vector<LabelledAxis>;

LabelledAxes labelled(View<const Axis> axes);

/// The places of each entry in turn, the last index running fastest.
std::vector<std::vector<std::size_t>> entries_of(View<const LabelledAxis> axes);

/// Such as "[London,young]", or nothing for a single number.
std::string brackets_of(View<const LabelledAxis> axes, View<const std::size_t> places);

struct LabelledArray {
  std::string name;
  LabelledAxes axes;

  bool has_dimension() const;
  std::vector<std::string> entry_names() const;
};

std::vector<LabelledArray> labelled(View<const NamedArray> arrays);

/// Each once, and the longest first.
LabelledAxes dimensions_of(const ModelArrays& model);

/// The cells of a column, each once: rising if all are numbers, and otherwise as they first appear.
std::vector<std::string> labels_in_column(const TextTable& table, std::size_t column);

/// The labels of the first array that has a column for each, as in `cases[London]`.
std::vector<std::string> labels_in_header(const TextTable& table);

/// A table's rows, as it would be made from them.
std::vector<Record> records_of(const TextTable& table);
/// Its header, with an empty name for each column that has none.
std::vector<std::string> titles_of(const TextTable& table);

}  // namespace plait
