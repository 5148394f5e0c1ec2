#pragma once

#include <cstdint>

#include "syntax/source.hpp"

namespace plait::equations {

/// What the grammar had to find next.
enum class Wanted : std::uint8_t {
  block,
  body,
  definition,
  dimension,
  statement,
  end_of_statement,
  value,
  name,
  range,
  colon,
  interval,
  rate,
  closing_bracket,
};

/// Says what is wrong at the start of `rest`, and where it can, which habit from another language
/// is the cause. `opening` is the innermost bracket or brace that is open there, or empty.
[[noreturn]] void reject(const Source& source, Span rest, Wanted wanted, Span opening);

}  // namespace plait::equations
