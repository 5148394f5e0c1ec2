#include "derivatives/switches.hpp"

#include <algorithm>

#include "derivatives/sweeps.hpp"
#include "graph/arithmetic.hpp"
#include "graph/systems.hpp"

namespace plait::equations {
namespace {

/// What is 0 where the term switches, or a whole number if it rounds. None if it never switches.
Term gauge_of(Term term) {
  switch (term->op) {
    case Op::less:
    case Op::less_equal:
    case Op::min:
    case Op::max:
      return term[0] - term[1];
    case Op::abs:
    case Op::floor:
    case Op::ceil:
      return term[0];
    case Op::round:
      return term[0] + 0.5;
    default:
      return {};
  }
}

Switch follow_gauge(Term term, Term gauge, bool reads_covariate) {
  const Term time = term->graph->leaf(Op::running_time);
  const auto speed_of = [&](Term value) {
    return push_forward({value}, {{time, constant(time, 1)}})[0];
  };
  const auto if_later = [&](Term when) { return select(less(time, when), when, infinity); };
  const Term speed = speed_of(gauge);
  const Term bend = speed_of(speed);
  const bool rounds = term.is(Op::floor) || term.is(Op::ceil) || term.is(Op::round);
  const Term gap = rounds ? floor(gauge) + less(constant(time, 0), speed) - gauge : -gauge;
  if (bend.is(0.0)) return {term, if_later(time + gap / speed), !reads_covariate};
  // The soonest that a curve could close the gap, if it bent towards it twice as sharply as now.
  const Term closing = select(less(gap, 0), -speed, speed);
  const Term reach = abs(speed) + sqrt(square(speed) + 4.0 * abs(gap * bend));
  const Term wait = select(less(closing, 0), 0.5 * reach / abs(bend), 2.0 * abs(gap) / reach);
  return {term, if_later(time + wait), false};
}

}  // namespace

std::vector<Switch> switches_in(const Terms& slopes) {
  constexpr unsigned time = 1;
  constexpr unsigned variable = 2;
  constexpr unsigned covariate = 4;
  TermArray<unsigned> reads;
  std::vector<Switch> found;
  for (const Term term : reachable(slopes, std::not_fn(is_running))) {
    if (!is_running(term)) continue;
    unsigned own = term.is(Op::running) ? variable : term.is(Op::running_time) ? time : 0;
    if (term.is(Op::running_covariate)) own = covariate;
    for (const Term operand : term->operands) own |= reads[operand];
    reads[term] = own;
    if ((own & (time | variable)) != time) continue;
    if (const Term gauge = gauge_of(term); gauge.exists())
      found.push_back(follow_gauge(term, gauge, (own & covariate) != 0));
  }
  return found;
}

}  // namespace plait::equations
