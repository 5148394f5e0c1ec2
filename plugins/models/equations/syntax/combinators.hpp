// The rules of our own that the grammar adds to PEGTL's: they build the tree, track brackets, and
// turn a dead end into a message.
#pragma once

#include <iterator>
#include <tao/pegtl.hpp>
#include <utility>

#include "syntax/limits.hpp"
#include "syntax/syntax_error.hpp"
#include "syntax/tree.hpp"

namespace plait::equations::grammar {

namespace peg = tao::pegtl;

using Input = peg::memory_input<peg::tracking_mode::lazy, peg::eol::lf, const char*>;

struct Parsing {
  const Source& source;
  std::vector<Tree> trees;  ///< Finished, and waiting for their parent.
  Span opening;             ///< The innermost bracket or brace that is open.
  std::size_t depth = 0;
};

inline Span rest_of(const Input& input) { return {input.current(), input.size()}; }

/// Consumes nothing if it fails.
template <class... Rules>
bool matches(Input& input, Parsing& parsing) {
  return peg::match<peg::seq<Rules...>, peg::apply_mode::nothing, peg::rewind_mode::required,
                    peg::nothing, peg::normal>(input, parsing);
}

/// A rule that is the function `Self::run(input, parsing)`.
template <class Self>
struct Custom {
  using rule_t = Self;
  using subs_t = peg::empty_list;

  template <peg::apply_mode, peg::rewind_mode, template <class...> class, template <class...> class>
  static bool match(Input& input, Parsing& parsing) {
    return Self::run(input, parsing);
  }
};

/// Makes the trees from `first` on the children of a new one, or drops them if nothing matched.
/// A chain or a choice with one child is only that child.
inline void reduce(Parsing& parsing, bool matched, Kind kind, Span text, std::size_t first) {
  std::vector<Tree>& trees = parsing.trees;
  if (matched && (kind == Kind::chain || kind == Kind::choice) && trees.size() == first + 1) return;
  const auto start = trees.begin() + static_cast<std::ptrdiff_t>(first);
  std::vector<Tree> children(std::make_move_iterator(start), std::make_move_iterator(trees.end()));
  trees.erase(start, trees.end());
  if (matched) trees.push_back({kind, text, std::move(children)});
}

/// A sequence that becomes a tree. One that may fail after it has made trees must be inside this.
template <Kind kind, class... Rules>
struct Keep : Custom<Keep<kind, Rules...>> {
  static bool run(Input& input, Parsing& parsing) {
    const char* const start = input.current();
    const std::size_t first = parsing.trees.size();
    const bool matched = matches<Rules...>(input, parsing);
    reduce(parsing, matched, kind, {start, input.current()}, first);
    return matched;
  }
};

template <Wanted wanted, class... Rules>
struct Expect : Custom<Expect<wanted, Rules...>> {
  static bool run(Input& input, Parsing& parsing) {
    if (matches<Rules...>(input, parsing)) return true;
    reject(parsing.source, rest_of(input), wanted, parsing.opening);
  }
};

/// Every cycle of the grammar passes through one of these.
template <class... Rules>
struct Nested : Custom<Nested<Rules...>> {
  static bool run(Input& input, Parsing& parsing) {
    if (++parsing.depth > limits::nesting) {
      parsing.source.fail(rest_of(input), "this is nested more than " +
                                              std::to_string(limits::nesting) +
                                              " deep. Name some of its parts with let.");
    }
    const bool matched = matches<Rules...>(input, parsing);
    --parsing.depth;
    return matched;
  }
};

/// The bracket `open`, and then `Rules`, the last of which closes it.
template <char open, class... Rules>
struct Enclosed : Custom<Enclosed<open, Rules...>> {
  static bool run(Input& input, Parsing& parsing) {
    if (input.empty() || input.peek_char() != open) return false;
    const Span outer = std::exchange(parsing.opening, rest_of(input));
    const bool matched = matches<peg::any, Nested<Rules...>>(input, parsing);
    parsing.opening = outer;
    return matched;
  }
};

struct InsideBrackets : Custom<InsideBrackets> {
  static bool run(Input& /*input*/, Parsing& parsing) {
    return !parsing.opening.empty() && parsing.opening.front() != '{';
  }
};

}  // namespace plait::equations::grammar
