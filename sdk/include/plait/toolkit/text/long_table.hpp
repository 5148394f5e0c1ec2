// A table with a line for each time and label, of which a model wants a column for each label.
#pragma once

#include "plait/toolkit/text/labels.hpp"

namespace plait {

/// Where the entries of a model's arrays are in a table. Its lines fall into parts, one for each
/// unit and combination of labels.
class LongTable {
 public:
  /// The column that `split` makes, which tells the parts apart.
  static constexpr const char* part_column = "(labels)";

  /// `unit` is the column of a panel's units, or empty. The arrays must outlive it.
  LongTable(const TextTable& table, const std::vector<LabelledArray>& arrays, std::string unit);

  /// The titles of the columns that hold labels. With none, the table is not a long one.
  std::vector<std::string> label_columns() const;

  struct Entry {
    std::string stem;
    std::string column;  ///< The stem, and in brackets any indices that have no column of labels.
    std::string brackets;
    /// For each column of labels, the one that its lines have; or none, if any will do.
    std::vector<std::optional<std::size_t>> places;
  };

  /// `name` is such as "cases[London]". It may have another stem than the model's.
  Entry entry(const std::string& name) const;

  /// Those of the arrays' entries that the table has a column for.
  std::vector<std::string> names_in(const TextTable& table,
                                    const std::vector<LabelledArray>& arrays) const;

  struct Part {
    std::string unit;
    std::vector<std::optional<std::size_t>> places;  ///< None for an empty cell.

    bool lacks_label_of(const Entry& entry) const;
    bool holds(const Entry& entry) const;
  };

  /// Puts `part_column` in place of the columns of labels and units. A line with an unknown label
  /// is dropped if the table `may_have_others`, and otherwise refused. Throws `InputError`.
  TextTable split(const TextTable& table, bool may_have_others, std::vector<std::string>& warnings);
  const Part& part(const std::string& cell) const { return parts_.at(cell); }

 private:
  struct Key {
    std::string title;
    const LabelledAxis* axis;
  };

  Entry entry_of(const LabelledArray& array, const std::vector<std::size_t>& places) const;
  void check_coverage(const TextTable& table, bool is_needed,
                      std::vector<std::string>& warnings) const;

  std::string unit_;
  std::vector<Key> keys_;
  std::map<std::string, Entry> entries_;  ///< By name, and by their brackets alone.
  std::map<std::string, Part> parts_;
};

}  // namespace plait
