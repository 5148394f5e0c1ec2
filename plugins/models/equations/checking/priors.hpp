#pragma once

#include "checking/expressions.hpp"
#include "plait/abi/views.hpp"

namespace plait::equations {

struct Interval {
  double lower = -infinity;
  double upper = infinity;

  bool contains(double value) const { return lower < value && value < upper; }
  Interval within(const Interval& other) const {
    return {std::max(lower, other.lower), std::min(upper, other.upper)};
  }
};

/// A prior of the text, which it puts into the words of a job. Each argument is one number, or an
/// array with one for each entry of the parameter.
class TextPrior {
 public:
  TextPrior(Scope& scope, Expressions& expressions, const Tree& call, const Shape& shape,
            const Interval& range);

  bool is_simplex() const { return family_ == "dirichlet"; }

  /// The JSON for `size` entries from `first`.
  std::string json(std::size_t first, std::size_t size) const;

  /// The values that it allows an entry, on the parameter's own scale.
  Interval support(std::size_t entry) const;

 private:
  struct Argument {
    Span name;
    Array value;
  };

  void read_arguments(Scope& scope, Expressions& expressions, const Tree& call, const Shape& shape);
  double argument(Span name, std::size_t entry, double otherwise) const;
  std::string object(std::size_t first, std::size_t size) const;

  Span family_;
  Span scale_;
  std::vector<Argument> arguments_;
};

bool is_prior(Span name);

/// A number as JSON, with all its digits.
std::string json_number(double number);

/// `item(first)` alone if all `size` items from there are the same, and otherwise their list.
std::string json_one_or_list(std::size_t first, std::size_t size,
                             const std::function<std::string(std::size_t)>& item);

}  // namespace plait::equations
