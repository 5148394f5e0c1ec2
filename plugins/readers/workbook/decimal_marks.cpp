#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "grid.hpp"
#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::readers {
namespace {

/// The digits of a cell such as "<0,5", "12,5 %" or "3,1 p", with what lies between them. Empty if
/// words come before them.
std::string_view digits_in(std::string_view text) {
  constexpr const char* digits = "0123456789";
  constexpr std::size_t longest_ending = 5;
  const std::size_t first = text.find_first_of(digits);
  const std::size_t end = text.find_last_of(digits) + 1;
  const auto is_letter = [](char byte) { return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z'; };
  if (first == std::string_view::npos || std::ranges::any_of(text.substr(0, first), is_letter) ||
      text.size() - end > longest_ending)
    return {};
  return text.substr(first, end - first);
}

/// What the numbers that are stored as text show of their decimal mark.
struct TextMarks {
  explicit TextMarks(const Cells& cells) {
    for (const auto& [place, cell] : cells) {
      if (cell.kind != Cell::Kind::text) continue;
      const std::string_view number = digits_in(cell.text);
      const std::optional<double> by_point = parse_decimal(number, '.');
      const std::optional<double> by_comma = parse_decimal(number, ',');
      points += by_point && !by_comma ? 1 : 0;
      commas += by_comma && !by_point ? 1 : 0;
      if (by_point && by_comma && number.find(',') != std::string_view::npos && !doubtful)
        doubtful = place;
    }
  }

  std::size_t points = 0;
  std::size_t commas = 0;
  std::optional<Place> doubtful;
};

bool is_stored_fraction(const Cells::value_type& entry) {
  return entry.second.kind == Cell::Kind::number &&
         entry.second.text.find('.') != std::string::npos;
}

}  // namespace

std::string match_decimal_marks(Cells& cells, const std::string& mark) {
  if (mark == "." || std::ranges::none_of(cells, is_stored_fraction)) return "";
  const TextMarks marks(cells);
  if (mark.empty() && marks.commas <= marks.points) {
    if (marks.points > 0 || !marks.doubtful) return "";
    return fmt::format(
        R"(cell {} is the text "{}", whose comma is taken to group thousands. Set data.decimal to "," if it is a decimal mark, or to "." if not.)",
        marks.doubtful->name(), shorten(cells.at(*marks.doubtful).text));
  }
  for (auto& entry : cells) {
    if (!is_stored_fraction(entry)) continue;
    std::string& text = entry.second.text;
    std::ranges::replace(text, '.', ',');
    // With a fourth decimal, it cannot be taken for a group of thousands.
    if (parse_decimal(text, '.')) text.insert(std::min(text.find('e'), text.size()), "0");
  }
  return "";
}

}  // namespace plait::readers
