#include "derivatives/tilts.hpp"

#include "analysis/law_densities.hpp"
#include "derivatives/relaxation.hpp"
#include "derivatives/sweeps.hpp"
#include "graph/arithmetic.hpp"
#include "plait/math/constants.hpp"

namespace plait::equations {
namespace {

/// What a draw's mean, or its odds, are multiplied by.
struct Stretch {
  /// `change` is the relative change that a Gaussian approximation asks for. A large one is least
  /// to be trusted, so the log is bent to stay within `bound` of 0.
  explicit Stretch(Term change, double bound = 2)
      : log(change / (1 / bound * abs(change) + 1.0)), factor(exp(log)), excess(factor + -1.0) {}

  Term log;
  Term factor;
  Term excess;
};

class Tilter {
 public:
  Tilter(const Simulator& move, bool is_first_step)
      : move_(move), graph_(*move.function.outputs[0]->graph), log_weight_(graph_.constant(0)) {
    const OtherDraws draws = other_draws(move);
    std::size_t next = move.normal_draws.size();
    for (const Term draw : draws.mapped) noises_[draw] = graph_.leaf(Op::noise, next++);
    for (const Term draw : draws.matched) tilts_[draw] = graph_.leaf(Op::noise, next++);
    steered_.replace(graph_.leaf(Op::is_first_step), graph_.constant(is_first_step ? 1 : 0));
  }

  Function steer() && {
    for (const Term term : reachable(move_.function.outputs)) {
      if (!term.is(Op::draw) && !term.is(Op::leavers)) continue;
      const Terms operands = steered_(term->operands);
      const auto [value, log_weight] = term.is(Op::leavers)     ? leavers(term, operands)
                                       : noises_.contains(term) ? mapped(term, operands)
                                                                : tilted(term, operands);
      steered_.replace(term, value);
      log_weight_ = log_weight_ + select(operands[0], log_weight, 0.0);
    }
    Function function = move_.function.rebuilt(steered_);
    function.outputs.push_back(log_weight_);
    return function;
  }

 private:
  struct Weighed {
    Term value;
    Term log_weight;
  };

  Term redrawn(Term draw, Terms operands) {
    return graph_.make({draw->op, std::move(operands), draw->index, draw->number, draw->law});
  }

  /// Only Student's t is not made by its quantile function.
  Weighed mapped(Term draw, const Terms& operands) {
    const Term noise = noises_.at(draw);
    if (draw->law != Law::student_t) {
      return {mapped_draw({draw->law, {operands.begin() + 1, operands.end()}}, noise),
              graph_.constant(0)};
    }
    // It stands in for the degrees of freedom, which may hold a draw.
    const Term freedom = graph_.leaf(Op::weight);
    const Form standard = {Law::student_t, {freedom, graph_.constant(0), graph_.constant(1)}};
    const Term score = mapped_draw(standard, noise);
    const Term slope = push_forward({score}, {{noise, graph_.constant(1)}})[0];
    const Term log_weight = add_logs(log_density(standard, {{score}}),
                                     log(slope) + 0.5 * square(noise) + log_root_two_pi);
    Substitution given;
    given.replace(freedom, min(operands[1], 1e15));
    return {operands[2] + nonnegative(operands[3]) * given(score), given(log_weight)};
  }

  Weighed tilted(Term draw, const Terms& operands) {
    const Term tilt = tilts_.at(draw);
    switch (draw->law) {
      case Law::poisson:
        return poisson(draw, operands, Stretch(tilt));
      case Law::negative_binomial:
        return negative_binomial(draw, operands, tilt);
      case Law::bernoulli:
        return trials(draw, operands, graph_.constant(1), Stretch(tilt));
      case Law::binomial:
        return trials(draw, operands, operands[1], Stretch(tilt));
      case Law::gamma:
        return gamma(draw, operands, operands[1], 1.0 / operands[2]);
      case Law::gamma_noise:
        return gamma(draw, operands, operands[2] / square(operands[1]), square(operands[1]));
      default:
        return {redrawn(draw, operands), graph_.constant(0)};
    }
  }

  Weighed poisson(Term draw, const Terms& operands, const Stretch& stretch) {
    const Term count = redrawn(draw, {operands[0], operands[1] * stretch.factor});
    return {count, operands[1] * stretch.excess - count * stretch.log};
  }

  Weighed negative_binomial(Term draw, const Terms& operands, Term tilt) {
    const Term mean = operands[1];
    const Term size = min(operands[2], 1e100) + 1e-100;
    const Stretch stretch(tilt * (mean / size + 1.0));
    const Term count = redrawn(draw, {operands[0], mean * stretch.factor, operands[2]});
    const Term widening = apply(Op::log1p, {mean * stretch.excess / (size + mean)});
    return {count, (size + count) * widening - count * stretch.log};
  }

  /// The chance is the last operand.
  Weighed trials(Term draw, Terms operands, Term size, const Stretch& stretch) {
    const Term chance = operands.back();
    const Term raised = chance * stretch.factor;
    const Term total = nonnegative(1.0 - chance) + raised;
    operands.back() = raised / total;
    const Term count = redrawn(draw, operands);
    return {count, size * log(total) - count * stretch.log};
  }

  /// A gamma draw is tilted by scaling it.
  Weighed gamma(Term draw, const Terms& operands, Term shape, Term scale) {
    const Stretch stretch(tilts_.at(draw) * min(scale, 1e100), 5);
    const Term plain = redrawn(draw, operands);
    return {plain * stretch.factor,
            product_or_zero(shape, stretch.log) - product_or_zero(plain / scale, stretch.excess)};
  }

  /// The odds of each exit against staying are stretched. That is again a step of a flow, with
  /// stretched rates and another duration.
  Weighed leavers(Term flow, Terms operands) {
    const std::size_t exits = operands.size() - 3;
    Term total = graph_.constant(1e-300);
    Term added = graph_.constant(0);
    Terms logs(exits, added);
    for (std::size_t k = 0; k < exits; ++k) {
      const Term rate = min(operands[3 + k], 1e150);
      total = total + rate;
      operands[3 + k] = rate;
      const auto tilt = tilts_.find(result_of(flow, k));
      if (tilt == tilts_.end()) continue;
      const Stretch stretch(tilt->second);
      added = added + rate * stretch.excess;
      operands[3 + k] = rate * stretch.factor;
      logs[k] = stretch.log;
    }
    const Term hazard = total * operands[2];
    const Term log_norm = log((1.0 - exp(-hazard)) / total * added + 1.0);
    operands[2] = max(hazard + log_norm, 0) / (total + added);
    const Term moved = redrawn(flow, operands);
    Term log_weight = floor(operands[1]) * log_norm;
    for (std::size_t k = 0; k < exits; ++k) log_weight = log_weight - result_of(moved, k) * logs[k];
    return {moved, log_weight};
  }

  const Simulator& move_;
  Graph& graph_;
  TermMap<Term> noises_;
  TermMap<Term> tilts_;
  Substitution steered_;
  Term log_weight_;
};

}  // namespace

Function steered(const Simulator& move, bool is_first_step) {
  return Tilter(move, is_first_step).steer();
}

}  // namespace plait::equations
