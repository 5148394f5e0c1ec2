// A merged range stores its value in its first cell alone.
#include <algorithm>
#include <optional>
#include <ranges>
#include <set>

#include "grid.hpp"
#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/dates.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::readers {
namespace {

bool holds_value(const Cells::value_type& entry) { return is_value(entry.second.text); }

/// The rows `top` to `names` are the levels of a header. pandas adds one that names its index.
struct Header {
  std::size_t top = 0;
  std::size_t names = 0;
  bool has_index_row = false;
};

class Merges {
 public:
  Merges(Cells& cells, const std::vector<Range>& merged, Package& package)
      : cells_(cells), package_(package) {
    for (const Range& range : merged) {
      if (cells.contains(range.first)) ranges_[range.first] = range;
    }
    for (const Place& place : std::views::keys(cells)) {
      ++in_row_[place.row];
      ++in_column_[place.column];
    }
  }

  void undo() {
    std::size_t first_row = 0;
    if (const std::optional<Header> header = find_header()) {
      join_levels(*header);
      first_row = header->names + 1;
    }
    const auto value = std::find_if(cells_.lower_bound({first_row, 0}), cells_.end(), holds_value);
    if (value != cells_.end()) first_row = value->first.row;
    for (const Range& range : std::views::values(ranges_)) spread(range, first_row);
  }

 private:
  using Row = std::ranges::subrange<Cells::iterator>;
  using Levels = std::map<std::size_t, std::vector<std::string>>;

  Row row(std::size_t number) const {
    return {cells_.lower_bound({number, 0}), cells_.lower_bound({number + 1, 0})};
  }

  bool has_values(std::size_t number) const {
    return std::ranges::any_of(row(number), holds_value);
  }

  /// Whether it stands over several columns' names. A title is alone, and starts at the left.
  bool is_heading(const Range& range) const {
    const std::size_t below = range.last.row + 1;
    const auto first = cells_.lower_bound({below, range.first.column});
    const auto end = cells_.upper_bound({below, range.last.column});
    if (first == end || std::next(first) == end || has_values(below)) return false;
    return in_row_.at(range.first.row) > 1 || row(below).begin()->first.column < range.first.column;
  }

  std::optional<Header> find_header() const {
    constexpr std::size_t most_titles = 100;
    std::optional<Header> header;
    std::size_t left = 0;
    for (const Range& range : std::views::values(ranges_)) {
      if (range.first.row > (header ? header->names : most_titles)) break;
      if (!is_heading(range)) continue;
      if (!header) header = Header{.top = range.first.row};
      if (left == 0 || range.first.column < left) left = range.first.column;
      header->names = std::max(header->names, range.last.row + 1);
    }
    // Where no values follow, it is among the notes, or in a table of labels.
    if (!header || std::none_of(row(header->names).end(), cells_.end(), holds_value)) return {};
    const Row next = row(header->names + 1);
    header->has_index_row = !next.empty() && next.back().first.column < left &&
                            !has_values(header->names + 1) && has_values(header->names + 2) &&
                            std::ranges::all_of(
                                next,
                                [&](const Cells::value_type& entry) {
                                  return cells_.contains({header->names + 2, entry.first.column}) &&
                                         !ranges_.contains(entry.first) && is_index(entry, *header);
                                });
    return header;
  }

  /// Whether a cell under the header names its column, and is not the first label of a section.
  bool is_index(const Cells::value_type& entry, const Header& header) const {
    return cells_.contains({header.top, entry.first.column}) ==
           cells_.contains({header.names, entry.first.column});
  }

  /// What each column shows in the header, from the top.
  Levels levels_of(const Header& header) const {
    Levels levels;
    for (const auto& [place, cell] : Row(row(header.top).begin(), row(header.names).end())) {
      const auto range = ranges_.find(place);
      const std::size_t last = range == ranges_.end() ? place.column : range->second.last.column;
      for (auto column = in_column_.find(place.column);
           column != in_column_.end() && column->first <= last; ++column) {
        package_.count(sizeof(Cell) + cell.text.size());
        const bool only_spanned = column->first > place.column && place.row == header.names;
        if (!only_spanned) levels[column->first].push_back(cell.text);
      }
    }
    return levels;
  }

  /// The lowest names stand alone if they differ, unless they are part of a date, as under a year.
  void join_levels(const Header& header) {
    Levels levels = levels_of(header);
    std::set<std::string> lowest;
    bool joined = false;
    for (const std::vector<std::string>& words : std::views::values(levels)) {
      joined = !lowest.insert(words.back()).second || joined ||
               (words.size() > 1 && is_date(join(words, " ")));
    }
    const std::size_t last = header.names + (header.has_index_row ? 1 : 0);
    for (const auto& [place, cell] : Row(row(header.names).end(), row(last).end()))
      levels[place.column] = {cell.text};
    cells_.erase(row(header.top).begin(), row(last).end());
    for (const auto& [column, words] : levels)
      cells_[{header.names, column}] = {joined ? join(words, " ") : words.back()};
    std::erase_if(ranges_, [&](const auto& entry) {
      return entry.first.row >= header.top && entry.first.row <= last;
    });
  }

  /// A row or a column with nothing of its own is only there to make room, and stays empty.
  void spread(const Range& range, std::size_t first_row) {
    const Cell cell = cells_.at(range.first);
    for (auto line = in_row_.lower_bound(std::max(range.first.row, first_row));
         line != in_row_.end() && line->first <= range.last.row; ++line) {
      package_.count(1);
      if (line->first == range.first.row && line->second == 1) continue;
      for (auto column = in_column_.find(range.first.column);
           column != in_column_.end() && column->first <= range.last.column; ++column) {
        package_.count(sizeof(Cells::value_type) + cell.text.size());
        cells_[{line->first, column->first}] = cell;
      }
    }
  }

  Cells& cells_;
  Package& package_;
  std::map<Place, Range> ranges_;  ///< Those with a value, by their first cells.
  std::map<std::size_t, std::size_t> in_row_, in_column_;  ///< How many cells are stored there.
};

}  // namespace

void unmerge(Cells& cells, const std::vector<Range>& merged, Package& package) {
  if (merged.empty()) return;
  // Some writers keep what the other cells held before they were merged, which nothing shows.
  for (const Range& range : merged) {
    auto hidden = cells.upper_bound(range.first);
    while (hidden != cells.end() && hidden->first <= range.last) {
      const Place place = hidden->first;
      package.count(sizeof(Cells::value_type));
      hidden = place.column < range.first.column
                   ? cells.lower_bound({place.row, range.first.column})
               : place.column > range.last.column ? cells.lower_bound({place.row + 1, 0})
                                                  : cells.erase(hidden);
    }
  }
  Merges(cells, merged, package).undo();
}

}  // namespace plait::readers
