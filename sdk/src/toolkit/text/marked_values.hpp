// The marks that publishers put around a number, or in its place.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace plait {

/// Parts a sign of a currency, or a percent sign, from a number such as -$5 or 5 %.
std::pair<std::string, std::string_view> without_unit(std::string_view cell);

/// The cell without a flag such as "p", "(r)" or "*" after its value, or one of `others`.
std::string_view without_flag(std::string_view cell, const std::vector<std::string>& others = {});

/// Whether it is one of the offices' marks for a figure that they do not give, such as ":" or "..".
bool is_withheld(std::string_view cell);

/// Whether it is a number, with or without a bound, a unit and a flag.
bool is_reading(std::string_view cell);

}  // namespace plait
