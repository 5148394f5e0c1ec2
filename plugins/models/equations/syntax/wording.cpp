#include "syntax/wording.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>
#include <tuple>

#include "syntax/peg.hpp"

namespace plait::equations {
namespace {

/// The bytes of the character that a text starts with, or 0 if it is invalid or a control.
std::size_t visible_character_size(std::string_view text) {
  peg::Input rest = text;
  peg::Ranges<0x20, 0x7E, 0xA0, 0x10FFFF>::run(rest, std::ignore);
  return text.size() - rest.size();
}

char small_letter(char letter) {
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}

/// Insertions, deletions, changes and swaps of neighbours, with no regard to case.
std::size_t edit_distance(std::string_view one, std::string_view other) {
  const auto same = [&](std::size_t i, std::size_t j) {
    return small_letter(one[i - 1]) == small_letter(other[j - 1]);
  };
  std::vector<std::size_t> row(other.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  std::vector<std::size_t> above = row;
  std::vector<std::size_t> two_above = row;
  for (std::size_t i = 1; i <= one.size(); ++i) {
    two_above.swap(above);
    above.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= other.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string printable(std::string_view text, std::size_t most) {
  std::string shown;
  while (!text.empty() && shown.size() < most) {
    const std::size_t size = visible_character_size(text);
    shown += size > 0 ? text.substr(0, size) : (text.front() == '\t' ? " " : "?");
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return text.empty() ? shown : shown + "...";
}

std::string quote(std::string_view text) { return '"' + printable(text, 60) + '"'; }

std::string show(double number) {
  if (std::isnan(number)) return "NaN";
  std::array<char, 32> digits{};
  char* const end =
      std::to_chars(digits.begin(), digits.end(), number + 0.0, std::chars_format::general, 10).ptr;
  return {digits.data(), end};
}

std::string count_of(std::size_t count, std::string_view one, std::string_view many) {
  return std::to_string(count).append(" ").append(count == 1 ? one : many);
}

std::string list_of(const Words& words) {
  constexpr std::size_t most = 30;
  std::string list;
  for (std::size_t k = 0; k < std::min(words.size(), most); ++k) {
    if (k > 0) list += k + 1 == words.size() ? " and " : ", ";
    list += printable(words[k], 60);
  }
  return words.size() > most ? list + " and more" : list;
}

std::string suggestion(std::string_view word, const Words& known, const std::string& otherwise) {
  constexpr std::size_t longest = 60;
  const auto letters = static_cast<std::size_t>(std::ranges::count_if(word, starts_character));
  std::size_t best = letters == 1 ? 1 : 2 + letters / 5;
  std::string_view nearest;
  for (const std::string_view candidate : known) {
    if (std::max(word.size(), candidate.size()) > longest) continue;
    const std::size_t distance = edit_distance(word, candidate);
    if (distance >= best) continue;
    best = distance;
    nearest = candidate;
  }
  return nearest.empty() ? otherwise : " Did you mean " + quote(nearest) + "?";
}

}  // namespace plait::equations
