#include "grid.hpp"

#include <algorithm>
#include <charconv>
#include <set>

#include "plait/toolkit/text/cells.hpp"

namespace plait::readers {

Place Place::of(std::string_view name) {
  constexpr std::size_t most_letters = 3;
  const std::size_t digits = std::min(name.find_first_of("0123456789"), name.size());
  Place place;
  for (const char letter : name.substr(0, std::min(digits, most_letters)))
    place.column = 26 * place.column + (letter & 0x1F);
  std::uint32_t row = 0;
  std::from_chars(name.data() + digits, name.data() + name.size(), row);
  place.row = row;
  return place;
}

std::string Place::name() const {
  std::string letters;
  for (std::size_t rest = column; rest > 0; rest = (rest - 1) / 26)
    letters.insert(letters.begin(), static_cast<char>('A' + (rest - 1) % 26));
  return letters + std::to_string(row);
}

Range Range::of(std::string_view name) {
  const Place first = Place::of(name.substr(0, name.find(':')));
  const Place last = Place::of(name.substr(name.find(':') + 1));
  return {first, {std::max(first.row, last.row), std::max(first.column, last.column)}};
}

/// That is the one column with dates, or else the first.
std::optional<Place> uncalculated_time(const Cells& cells) {
  std::set<std::size_t> dated;
  std::size_t column = std::string::npos;
  for (const auto& [place, cell] : cells) {
    if (cell.kind == Cell::Kind::date) dated.insert(place.column);
    column = std::min(column, place.column);
  }
  if (dated.size() > 1) return {};
  if (!dated.empty()) column = *dated.begin();
  std::vector<Place> formulas;
  std::size_t values = 0;
  for (const auto& [place, cell] : cells) {
    if (place.column != column) continue;
    if (cell.kind == Cell::Kind::uncalculated) formulas.push_back(place);
    values += is_value(cell.text) ? 1 : 0;
  }
  return formulas.size() > std::max<std::size_t>(values, 1) ? std::optional(formulas[0])
                                                            : std::nullopt;
}

}  // namespace plait::readers
