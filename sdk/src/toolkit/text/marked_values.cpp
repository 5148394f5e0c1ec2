#include "marked_values.hpp"

#include <algorithm>
#include <array>

#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/censoring.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait {
namespace {

/// The length of the footnote's sign, or of the letters in brackets, at the end of a cell.
std::size_t sign_at_end(std::string_view cell) {
  for (const std::string_view sign : {"***", "**", "*", "†", "‡"}) {
    if (cell.ends_with(sign)) return sign.size();
  }
  if (!cell.ends_with(')') && !cell.ends_with(']')) return 0;
  const std::size_t open = cell.rfind(cell.back() == ')' ? '(' : '[');
  if (open == std::string_view::npos) return 0;
  const std::string inside = lower_case(cell.substr(open + 1, cell.size() - open - 2));
  const bool is_flag = inside.starts_with("note") ||
                       (inside.size() == 1 && inside.find_first_of("abcdefpruxz") == 0);
  return is_flag ? cell.size() - open : 0;
}

/// The same for Eurostat's letters, which follow a space in the order of the alphabet. Those that
/// more often scale a number or give its unit are left out.
std::size_t letters_at_end(std::string_view cell) {
  const std::size_t space = cell.rfind(' ');
  if (space == std::string_view::npos) return 0;
  const std::string_view letters = cell.substr(space + 1);
  const bool are_flags = letters == "E" || letters == "P" || letters == "R" ||
                         std::ranges::includes(std::string_view("bcdefipruz"), letters);
  const std::string_view rest = trim(cell.substr(0, space));
  return are_flags && (rest == ":" || is_number(rest) || is_censored(rest)) ? letters.size() : 0;
}

}  // namespace

std::pair<std::string, std::string_view> without_unit(std::string_view cell) {
  for (const std::string_view unit : {"%", "$", "€", "£", "¥", "₹"}) {
    const std::size_t place = cell.find(unit);
    if (place == std::string_view::npos) continue;
    std::string before(trim(cell.substr(0, place)));
    std::string after(trim(cell.substr(place + unit.size())));
    if (before.ends_with("\u00A0")) before.resize(before.size() - 2);
    // Accountants put a loss in brackets.
    if (before == "(" && after.ends_with(')'))
      return {"-" + after.substr(0, after.size() - 1), unit};
    if (after.empty() || before.empty() || before == "-") return {before + after, unit};
  }
  return {std::string(cell), ""};
}

std::string_view without_flag(std::string_view cell, const std::vector<std::string>& others) {
  std::size_t length = 0;
  for (const std::string& flag : others) {
    if (cell.ends_with(flag)) length = std::max(length, flag.size());
  }
  if (length == 0 && (cell.empty() || (cell.back() >= '0' && cell.back() <= '9'))) return cell;
  if (length == 0) length = std::max(sign_at_end(cell), letters_at_end(cell));
  return length < cell.size() ? trim(cell.substr(0, cell.size() - length)) : cell;
}

bool is_withheld(std::string_view cell) {
  using namespace std::string_view_literals;
  constexpr std::array marks = {":"sv,   ".."sv,  "..."sv, "…"sv,   "[c]"sv,
                                "[x]"sv, "[z]"sv, "(D)"sv, "(NA)"sv};
  return std::ranges::count(marks, without_flag(cell)) > 0;
}

bool is_reading(std::string_view cell) {
  if (is_number(cell)) return true;
  take_censoring(cell);
  return is_number(without_unit(without_flag(cell)).first);
}

}  // namespace plait
