#pragma once

#include "checking/scope.hpp"
#include "syntax/tree.hpp"
#include "syntax/wording.hpp"

namespace plait::equations {

/// What a function, a law or a prior takes.
struct Signature {
  Span name;  ///< As it stands in the text.
  Words arguments;
  std::size_t required = arguments.size();
  /// Further ones, which must be named.
  Words options = {};
};

/// The expression for each of the arguments and then each of the options, or null where there is
/// none. They may go by position or by name.
std::vector<const Tree*> match_arguments(const Scope& scope, const Signature& signature,
                                         const Tree& given);

/// The name, if the tree is no more than one, and otherwise nothing.
Span bare_word(const Tree& tree);

/// Refuses an unknown function, law or prior. It knows the names that other languages use.
[[noreturn]] void fail_unknown_call(const Scope& scope, Span name, const std::string& kind,
                                    const Words& known);

}  // namespace plait::equations
