#pragma once

#include "framework/checkpoint/fields.hpp"
#include "framework/data/series.hpp"

namespace plait::host {

/// What `parse` makes of a file that a finished run keeps for updates. Throws `InputError`.
template <class Parse>
auto read_kept(const fs::path& file, const Parse& parse) {
  const std::string bytes = read_file(file);
  try {
    return parse(bytes);
  } catch (const Damaged& error) {
    throw InputError(file.string() + " is damaged: " + error.what() +
                     ". With the run's own data in place, `plait resume` writes it again.");
  }
}

/// The rows that a run has seen. A run that can be updated keeps them, since its data file is apt
/// to be overwritten by the next copy.
class StoredRows {
 public:
  static constexpr const char* file = "checkpoints/rows";

  StoredRows() = default;
  explicit StoredRows(const Series& series);

  void write(const fs::path& folder) const;
  /// Throws `InputError`.
  static StoredRows read(const fs::path& folder);
  static StoredRows parse(std::string_view bytes);

  std::size_t size() const { return times_.size(); }
  const std::string& time(std::size_t row) const { return times_[row]; }

  /// Those of its rows whose time, observations or covariates differ in `later`, which is no
  /// shorter.
  std::vector<std::size_t> revised_in(const StoredRows& later) const;

  /// Such as "at 2024-03-04, cases was 12 and is 15".
  std::string revision(std::size_t row, const StoredRows& later) const;

  /// The first way in which the other's observations differ, or nothing. Rows with nothing observed
  /// and covariates do not count, since they belong to a model.
  std::string observed_otherwise(const StoredRows& other) const;

 private:
  View<const double> values(std::size_t row) const {
    return {values_.data() + row * names_.size(), names_.size()};
  }
  std::string value_text(std::size_t row, std::size_t column) const;
  bool same_value(std::size_t row, std::size_t column, const StoredRows& other,
                  std::size_t other_row, std::size_t other_column) const;

  std::vector<std::string> times_;   ///< In a panel, each with its unit.
  std::vector<std::string> names_;   ///< Of the observations, and then of the covariates.
  std::size_t observations_ = 0;     ///< How many of those are observations.
  std::vector<std::string> labels_;  ///< See `Data::labels`.
  std::vector<double> values_;       ///< Row after row.
};

}  // namespace plait::host
