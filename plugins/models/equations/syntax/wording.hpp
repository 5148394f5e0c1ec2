// The small parts of messages.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace plait::equations {

using Words = std::vector<std::string_view>;

/// Whether a byte of UTF-8 is the first of its character.
inline bool starts_character(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0) != 0x80;
}

/// About `most` bytes of a text, as valid UTF-8 with no control character.
std::string printable(std::string_view text, std::size_t most);

std::string quote(std::string_view text);

/// To ten digits, with "NaN" and "inf" as words.
std::string show(double number);

/// "1 index", "2 indices".
std::string count_of(std::size_t count, std::string_view one, std::string_view many);

/// "a, b and c".
std::string list_of(const Words& words);

/// " Did you mean "x"?" if one of `known` is near `word`, and otherwise `otherwise`.
std::string suggestion(std::string_view word, const Words& known, const std::string& otherwise);

}  // namespace plait::equations
