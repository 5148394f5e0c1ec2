// Messages with values in them, for a library that links no formatter.
#pragma once

#include <string>
#include <string_view>
#include <type_traits>

#include "plait/toolkit/text/table_options.hpp"
#include "plait/toolkit/text/text_table.hpp"

namespace plait {

/// Puts the values in the places marked "{}", in order.
template <class... Values>
std::string worded(std::string_view pattern, const Values&... values) {
  std::string text;
  const auto put = [&]<class Value>(const Value& value) {
    const std::size_t place = pattern.find("{}");
    text += pattern.substr(0, place);
    pattern.remove_prefix(place + 2);
    if constexpr (std::is_floating_point_v<Value>) {
      text += time_text(value, false);
    } else if constexpr (std::is_integral_v<Value> && !std::is_same_v<Value, char>) {
      text += std::to_string(value);
    } else {
      text += value;
    }
  };
  (put(values), ...);
  return text.append(pattern);
}

/// "1 line" or "3 lines".
inline std::string so_many(std::size_t count, std::string_view noun) {
  return worded("{} {}{}", count, noun, count == 1 ? "" : "s");
}

/// A sentence to end a message with. A row of a table that was turned round is no line.
inline std::string advice_to_drop(const TextTable& table, std::size_t row) {
  if (table.layout().first_time_column) return "";
  return worded(" If the line is not data, set data.drop to {}.", table.line(row));
}

}  // namespace plait
