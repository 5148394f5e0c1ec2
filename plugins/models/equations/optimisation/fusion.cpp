#include "optimisation/fusion.hpp"

#include <algorithm>
#include <ranges>

namespace plait::equations {
namespace {

/// The step for `term`. Operands that it takes in are no longer `free`.
Step fused_step(Term term, TermArray<bool>& free) {
  const auto is_free = [&](std::size_t side, Op op) {
    return term[side].is(op) && free.of(term[side]);
  };
  const auto absorb = [&](std::size_t side, Op fused) {
    free[term[side]] = false;
    return Step{term, fused, {term[side][0], term[side][1], term[1 - side]}};
  };
  if (term.is(Op::add) && is_free(0, Op::multiply) && is_free(1, Op::multiply)) {
    free[term[0]] = false;
    free[term[1]] = false;
    return {term, Op::two_products, {term[0][0], term[0][1], term[1][0], term[1][1]}};
  }
  for (const std::size_t side : {0U, 1U}) {
    if (term.is(Op::add) && is_free(side, Op::multiply)) return absorb(side, Op::product_plus);
    if (term.is(Op::subtract) && is_free(side, Op::multiply)) {
      return absorb(side, side == 0 ? Op::product_minus : Op::minus_product);
    }
    if (!term.is(Op::multiply)) continue;
    if (is_free(side, Op::multiply)) return absorb(side, Op::product_times);
    if (is_free(side, Op::add)) return absorb(side, Op::sum_times);
    if (is_free(side, Op::subtract)) return absorb(side, Op::difference_times);
  }
  if (term.is(Op::divide) && is_free(0, Op::multiply)) return absorb(0, Op::product_over);
  return {term, term->op, term->operands};
}

}  // namespace

std::vector<Step> fuse(const Terms& terms, const Uses& uses) {
  TermArray<bool> free;
  for (const Term term : terms) free[term] = uses.of(term) == 1;
  std::vector<Step> steps;
  for (const Term term : std::views::reverse(terms)) {
    if (uses.of(term) != 1 || free.of(term)) steps.push_back(fused_step(term, free));
  }
  std::ranges::reverse(steps);
  return steps;
}

}  // namespace plait::equations
