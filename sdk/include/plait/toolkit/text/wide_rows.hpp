// The parts of a long table, side by side.
#pragma once

#include "plait/abi/series_facts.hpp"
#include "plait/toolkit/text/long_table.hpp"

namespace plait {

/// The rows of one part, whose times do not fall. Each list of values goes row after row.
struct LongPart {
  const LongTable::Part* labels;
  View<const double> times;
  View<const double> observations;
  View<const Censoring> censoring;  ///< It may be empty.
  View<const double> covariates;
};

/// There is a row for each time of any part, and further ones where a part repeats a time.
class WideRows {
 public:
  using Entries = std::vector<LongTable::Entry>;

  /// With an `interpolation`, it fills in what a part has no line for; otherwise that is NaN.
  WideRows(std::vector<LongPart> parts, bool dates, std::string interpolation);

  const std::vector<double>& times() const { return times_; }
  /// How many values no line has given.
  std::size_t absent() const { return absent_; }

  /// `columns` has the place of each entry among a part's values. Lines that give one entry at one
  /// time must agree, or this throws `InputError`.
  std::vector<double> values(const Entries& entries, const std::vector<std::size_t>& columns,
                             std::vector<Censoring>* censoring);
  std::vector<double> covariates(const Entries& entries, const std::vector<std::size_t>& columns) {
    return values(entries, columns, nullptr);
  }

 private:
  struct Cell {
    double value = not_a_number;
    Censoring censoring = Censoring::none;
    bool has_line = false;
  };

  std::vector<Cell> gather(const LongTable::Entry& entry, std::size_t column, bool observed) const;
  void interpolate(std::vector<Cell>& cells) const;

  std::vector<LongPart> parts_;
  bool dates_;
  std::string interpolation_;
  std::vector<double> times_;
  std::vector<std::vector<std::size_t>> rows_;  ///< Of each row of each part.
  std::size_t absent_ = 0;
};

}  // namespace plait
