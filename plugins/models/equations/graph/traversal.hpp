// Walks over a graph. None recurses, since a graph may be as deep as it is large.
#pragma once

#include <functional>
#include <unordered_map>

#include "graph/graph.hpp"

namespace plait::equations {

template <class Value>
using TermMap = std::unordered_map<Term, Value, Term::Hash>;

using TermTest = std::function<bool(Term)>;

/// The roots and all that they depend on, operands before their users and otherwise in the order of
/// their making. A term that passes `is_boundary` is listed, but its operands are not followed.
Terms reachable(const Terms& roots, const TermTest& is_boundary = {});

/// Rebuilds terms with some of their parts replaced.
class Substitution {
 public:
  /// Set a replacement before rebuilding anything that depends on `from`. `to` is taken as it is.
  void replace(Term from, Term to) { images_[from] = to; }

  Term operator()(Term term);
  Terms operator()(const Terms& terms);

 private:
  TermMap<Term> images_;
};

}  // namespace plait::equations
