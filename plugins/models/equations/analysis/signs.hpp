// Which kinds of value a term can take. The answer may allow too much, but never too little.
#pragma once

#include "checking/checked_model.hpp"

namespace plait::equations {

struct Signs {
  bool negative = true;
  /// Whether it can be 0 other than by a fluke: a draw, or parameters, of measure zero.
  bool zero = true;
  bool above_one = true;
  bool fraction = true;
  /// Whether it is a smooth function of the parameters and the step alone.
  bool smooth = false;

  bool operator==(const Signs&) const = default;

  bool allows(double value) const {
    return (negative || value >= 0) && (zero || value != 0) && (above_one || value <= 1) &&
           (fraction || is_whole(value));
  }
};

class ModelSigns {
 public:
  explicit ModelSigns(const CheckedModel& model);

  /// For a term that the outputs of `initial` or `transition` depend on.
  const Signs& of(Term term) const { return known_.of(term); }

  /// What each state can be, on any row.
  const std::vector<Signs>& states() const { return states_; }

 private:
  void learn(const Terms& terms);
  /// Of the values that it gives.
  Signs of_law(Term law) const;
  Signs of_leaf(Term term) const;

  std::vector<Signs> parameters_;
  std::vector<Signs> states_;
  TermArray<Signs> known_;
};

}  // namespace plait::equations
