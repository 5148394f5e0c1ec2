#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "syntax/source.hpp"

namespace plait::equations {

/// In the order of `BlockKind`.
inline constexpr std::array<Span, 10> block_names = {
    "functions", "dimensions", "constants",  "parameters",  "covariates",
    "counters",  "initial",    "transition", "observation", "derived"};

/// What a tree is, with its children. A `?` marks one that may be absent.
enum class Kind : std::uint8_t {
  name,
  number,
  date,
  label,      ///< With its quotation marks.
  symbol,     ///< An operator.
  reference,  ///< name, indices...
  slice,      ///< first?, symbol, last?
  dimension,  ///< name; as a range, or as an index that stands for all its labels.
  list,       ///< items...
  call,       ///< name, arguments
  arguments,  ///< Each is an expression, a `named` or a `range`.
  named,      ///< name, value
  range,      ///< name, and then a dimension or first, last, stride?
  prefixed,   ///< symbol, operand
  chain,      ///< operand, symbol, operand, ...; to be worked from the left.
  choice,     ///< condition, yes, no

  interval,    ///< lower, upper
  assignment,  ///< reference, interval?, (symbol, value)?
  past,        ///< call of `lag`, symbol, value
  restart,     ///< reference, symbol (`every` or `until`), value
  let,         ///< assignment
  branch,      ///< condition, body, (body or branch)?
  loop,        ///< range, body
  event,       ///< times, body
  slot,        ///< reference?
  flow,        ///< slot for the label, slot for the source, slot for the target, rate
  system,      ///< name (`flows` or `ode`), arguments, body
  result,      ///< value
  definition,  ///< name, arguments, value or body
  labels,      ///< name, and then nothing, a list, a count, or first and last
  body,        ///< statements...
  block,       ///< name, arguments, body
  model,       ///< blocks...
};

struct Tree {
  Kind kind;
  Span text;
  std::vector<Tree> children;

  const Tree& operator[](std::size_t index) const { return children[index]; }
  std::size_t size() const { return children.size(); }

  /// The first of this kind, itself included, or null.
  const Tree* find(Kind wanted) const {
    const Tree* found = kind == wanted ? this : nullptr;
    for (std::size_t k = 0; k < size() && found == nullptr; ++k) found = children[k].find(wanted);
    return found;
  }
};

/// The tree of a whole model. Without `dates`, 2020-03-23 is a subtraction. Throws `InputError`.
Tree parse(const Source& source, bool dates = true);

}  // namespace plait::equations
