#include "grid.hpp"

#include <algorithm>
#include <charconv>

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

}  // namespace plait::readers
