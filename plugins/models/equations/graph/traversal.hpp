// Walks over a graph. None recurses, since a graph may be as deep as it is large.
#pragma once

#include <functional>
#include <unordered_map>

#include "graph/term_array.hpp"

namespace plait::equations {

template <class Value>
using TermMap = std::unordered_map<Term, Value, Term::Hash>;

using TermTest = std::function<bool(Term)>;

/// The roots and all that they depend on, operands before their users and otherwise in the order of
/// their making. A term that passes `is_boundary` is listed, but its operands are not followed.
Terms reachable(const Terms& roots, const TermTest& is_boundary = {});

/// The same, without the terms that read none of `inputs`, in which the search does not linger.
Terms parts_reading(Inputs inputs, const Terms& roots);

/// Rebuilds terms with some of their parts replaced.
class Substitution {
 public:
  /// Set a replacement before rebuilding anything that depends on `from`. `to` is taken as it is.
  void replace(Term from, Term to);

  Term operator()(Term term);
  Terms operator()(const Terms& terms);

 private:
  /// None if it is yet to be rebuilt.
  Term image_of(Term term) const;

  TermArray<Term> images_;
  /// What all the replaced terms read. A term that lacks any of it holds none of them.
  Inputs common_ = ~Inputs{0};
};

}  // namespace plait::equations
