// The parts of a long table, side by side.
#pragma once

#include "plait/abi/series_facts.hpp"
#include "plait/toolkit/text/long_table.hpp"

namespace plait {

/// The observations or the covariates that are wanted of a long table.
struct WantedEntries {
  WantedEntries(const LongTable& layout, const std::vector<std::string>& names);

  /// Takes the columns that were read: some of its own, or else as many others in their place.
  /// Returns the names of the entries that those give.
  std::vector<std::string> settle(const std::vector<std::string>& read);

  std::vector<LongTable::Entry> entries;
  std::vector<std::string> columns;
  std::vector<std::size_t> places;  ///< Of each entry's column, once it is settled.
};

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
  /// With an `interpolation`, it fills in what a part has no line for; otherwise that is NaN.
  WideRows(std::vector<LongPart> parts, bool dates, std::string interpolation);

  const std::vector<double>& times() const { return times_; }
  /// How many values no line has given.
  std::size_t absent() const { return absent_; }

  /// Observations if there is `censoring` to fill, and otherwise covariates. Lines that give one
  /// entry at one time must agree, or this throws `InputError`.
  std::vector<double> values(const WantedEntries& wanted, std::vector<Censoring>* censoring);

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
