// The cells of a sheet, and the steps that make a table of them.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "package.hpp"

namespace plait::readers {

/// Rows and columns count from 1.
struct Place {
  std::size_t row = 0;
  std::size_t column = 0;

  auto operator<=>(const Place&) const = default;

  /// From a name such as "B7", and back.
  static Place of(std::string_view name);
  std::string name() const;
};

struct Range {
  Place first, last;

  /// From a name such as "B7:C9".
  static Range of(std::string_view name);
  bool is_wide() const { return last.column > first.column; }
};

struct Cell {
  enum class Kind : std::uint8_t { text, number, date, uncalculated };

  std::string text;  ///< A stored number has a point, and a date is in ISO form.
  Kind kind = Kind::text;
};

/// Only the cells that hold something.
using Cells = std::map<Place, Cell>;

/// Joins headings that span columns to the names beneath them, where those need it, and gives the
/// rows of data the value of a merged range throughout. Titles and notes stay in one cell.
void unmerge(Cells& cells, const std::vector<Range>& merged, Package& package);

/// The first formula that was never calculated in a column of such, which may hold the times.
std::optional<Place> uncalculated_time(const Cells& cells);

/// A table has one decimal mark, so stored numbers take a comma if the job gives one in `mark`, or
/// if the numbers that are text have one. Returns a warning if those leave it open, or nothing.
std::string match_decimal_marks(Cells& cells, const std::string& mark);

}  // namespace plait::readers
