#pragma once

#include "graph/function.hpp"

namespace plait::equations {

/// The values that depend on the parameters alone, and that anything else reads. `Model::derive`
/// computes them once, and they then follow the parameters, shared or not.
class DerivedValues {
 public:
  /// None: a program then computes all that it needs.
  DerivedValues() = default;
  DerivedValues(const std::vector<const Function*>& functions, std::size_t parameter_values);

  const Terms& terms() const { return terms_; }
  bool contains(Term term) const { return places_.contains(term); }
  /// Among the parameters' values.
  std::size_t place_of(Term term) const { return places_.at(term); }

 private:
  Terms terms_;
  TermMap<std::size_t> places_;
};

}  // namespace plait::equations
