#include "derivatives/relaxation.hpp"

#include <algorithm>

#include "analysis/obstacle.hpp"
#include "graph/arithmetic.hpp"
#include "graph/systems.hpp"

namespace plait::equations {
namespace {

bool is_mapped(Law law) {
  return law == Law::student_t || law == Law::uniform || law == Law::exponential ||
         law == Law::weibull;
}

bool is_matched(Law law) {
  return law == Law::poisson || law == Law::negative_binomial || law == Law::bernoulli ||
         law == Law::binomial || law == Law::beta_binomial || law == Law::gamma ||
         law == Law::gamma_noise || law == Law::beta;
}

/// Keeps a division by a probability that is 0 finite.
constexpr double least_chance = 1e-9;

Moments binomial_moments(Term trials, Term chance) {
  return {trials * chance, 1.0 - chance, chance / ((1.0 - chance) + least_chance)};
}

/// The exits of one compartment are taken as independent, and share the room that all leave.
Moments exit_moments(const Terms& operands, std::size_t exit) {
  Term total = operands[3];
  for (std::size_t k = 4; k < operands.size(); ++k) total = total + operands[k];
  // The shift keeps the formula and its derivatives finite where all rates are 0.
  const Term hazard = total * operands[2] + 1e-7;
  const Term leaving = -apply(Op::expm1, {-hazard});
  const Term chance = operands[3 + exit] * operands[2] * (leaving / hazard);
  const auto exits = static_cast<double>(operands.size() - 3);
  return {operands[1] * chance, 1.0 - chance, exits * chance / ((1.0 - leaving) + least_chance)};
}

/// Classical Runge-Kutta, from the covariates at the start.
Terms written_out(Term ode, Substitution& relaxed) {
  constexpr int parts = 4;
  Graph& graph = *ode->graph;
  const Terms speeds = relaxed(speeds_of(ode));
  const Term length = relaxed(ode[0]) / parts;
  const auto slopes_at = [&](double part, const Terms& from, double share, const Terms& slopes) {
    Substitution placed;
    placed.replace(graph.leaf(Op::running_time), graph.leaf(Op::time) + (part + share) * length);
    for (const Term term : body_of(ode)) {
      if (term.is(Op::running_covariate))
        placed.replace(term, graph.leaf(Op::covariate, term->index));
    }
    for (std::size_t k = 0; k < from.size(); ++k)
      placed.replace(graph.leaf(Op::running, k), from[k] + (share * length) * slopes[k]);
    return placed(speeds);
  };
  Terms values = relaxed(starts_of(ode));
  for (int part = 0; part < parts; ++part) {
    const Terms first = slopes_at(part, values, 0, values);
    const Terms second = slopes_at(part, values, 0.5, first);
    const Terms third = slopes_at(part, values, 0.5, second);
    const Terms fourth = slopes_at(part, values, 1, third);
    for (std::size_t k = 0; k < values.size(); ++k)
      values[k] = values[k] + length / 6 * (first[k] + 2.0 * (second[k] + third[k]) + fourth[k]);
  }
  return values;
}

class Relaxer {
 public:
  explicit Relaxer(const Simulator& move)
      : move_(move),
        draws_(other_draws(move)),
        result_{.normals = move.normal_draws.size() + draws_.mapped.size(),
                .scales = Terms(draws_.matched.size())} {}

  Relaxed relax() && {
    for (const Term term : reachable(move_.function.outputs)) {
      const auto is_timed = [&](Term part) { return timed_.contains(part); };
      if (term.is(Op::time) || term.is(Op::running_time) ||
          (term->op < Op::density && std::ranges::any_of(term->operands, is_timed)))
        timed_.insert(term);
      if (term.is(Op::ode)) {
        const Terms ends = written_out(term, relaxed_);
        for (std::size_t k = 0; k < ends.size(); ++k) relaxed_.replace(result_of(term, k), ends[k]);
      } else if (term.is(Op::draw) || (term.is(Op::result) && term[0].is(Op::leavers))) {
        relaxed_.replace(term, stand_in(term));
      } else if (rounds_a_quantity(term)) {
        relaxed_.replace(term, relaxed_(term[0]));
      }
    }
    result_.states = relaxed_(move_.function.outputs);
    return std::move(result_);
  }

 private:
  /// The rounding of a time is a calendar, and stays.
  bool rounds_a_quantity(Term term) const {
    return (term.is(Op::round) || term.is(Op::floor) || term.is(Op::ceil)) &&
           term.reads(input::particle | input::parameters) && !timed_.contains(term);
  }

  Term stand_in(Term draw) {
    const auto place_in = [&](const Terms& draws) {
      return static_cast<std::size_t>(std::ranges::find(draws, draw) - draws.begin());
    };
    if (draw.is(Op::result)) {
      return matched(exit_moments(relaxed_(draw[0]->operands), draw->index), /*is_count=*/true,
                     place_in(draws_.matched));
    }
    const Form law = {draw->law, relaxed_(arguments_of(draw))};
    if (!is_mapped(law.law))
      return matched(moments_of(law), gives_counts(law.law), place_in(draws_.matched));
    return mapped_draw(
        law, draw->graph->leaf(Op::noise, move_.normal_draws.size() + place_in(draws_.mapped)));
  }

  /// The mean plus the sd times a noise, bent so that it never leaves the law's range.
  Term matched(const Moments& moments, bool is_count, std::size_t place) {
    // An sd has an infinite slope at 0, so that of a tiny count falls like its mean.
    const double softening = is_count ? 1e-3 : 1e-300;
    const auto& [mean, dispersion, odds] = moments;
    const Term relative_sd = dispersion / sqrt(max(mean * dispersion, 0) + softening);
    result_.scales[place] = mean * relative_sd;
    const Term change = relative_sd * mean->graph->leaf(Op::noise, result_.normals + place);
    const Term share_of_room = select(less(change, 0), change, change * odds);
    return mean + mean * (change / sqrt(square(share_of_room) + 1.0));
  }

  const Simulator& move_;
  OtherDraws draws_;
  Relaxed result_;
  Substitution relaxed_;
  TermSet timed_;  ///< What reads the time, but for through a draw.
};

}  // namespace

OtherDraws other_draws(const Simulator& move) {
  OtherDraws draws;
  if (!move.streams) return draws;
  for (const Term term : reachable(move.function.outputs)) {
    if (term.is(Op::jumps)) {
      throw Obstacle(term->graph->system_of(term).where,
                     "exact flows have no smooth stand-in, as flows in steps do");
    }
    if (term.is(Op::draw) && is_mapped(term->law)) {
      draws.mapped.push_back(term);
    } else if (term.is(Op::draw) ? is_matched(term->law)
                                 : term.is(Op::result) && term[0].is(Op::leavers)) {
      draws.matched.push_back(term);
    } else if (term.is(Op::draw) || term.is(Op::truncated_draw)) {
      throw Obstacle(move.function, term, "this draw has no smooth stand-in");
    }
  }
  return draws;
}

Term mapped_draw(const Form& law, Term noise) {
  if (law.law == Law::uniform) return law[0] + (law[1] - law[0]) * apply(Op::normal_cdf, {noise});
  if (law.law == Law::exponential) return -normal_log_cdf(-noise) / law[0];
  if (law.law == Law::weibull) return law[1] * exp(log(-normal_log_cdf(-noise)) / law[0]);
  // Wallace's (1959) bound for Student's t. The shift makes it smooth through 0.
  const Term score = (8.0 * law[0] + 3.0) / (8.0 * law[0] + 1.0) * noise;
  const Term exponent = square(score) / law[0] + 1e-4;
  return law[1] + law[2] * score * sqrt(apply(Op::expm1, {exponent}) / exponent);
}

Moments moments_of(const Form& law) {
  if (!is_matched(law.law) && law.law != Law::exponential) return {};
  const Term zero = constant(law[0], 0);
  const Term one = constant(law[0], 1);
  switch (law.law) {
    case Law::poisson:
      return {law[0], one, zero};
    case Law::negative_binomial:
      return {law[0], law[0] / law[1] + 1.0, zero};
    case Law::bernoulli:
      return binomial_moments(one, law[0]);
    case Law::binomial:
      return binomial_moments(law[0], law[1]);
    case Law::beta_binomial: {
      const Term weight = law[1] + law[2];
      Moments moments = binomial_moments(law[0], law[1] / weight);
      moments.dispersion = moments.dispersion * (weight + law[0]) / (weight + 1.0);
      return moments;
    }
    case Law::beta: {
      const Term weight = law[0] + law[1];
      return {law[0] / weight, law[1] / (weight * (weight + 1.0)), law[0] / law[1]};
    }
    case Law::gamma:
      return {law[0] / law[1], 1.0 / law[1], zero};
    case Law::exponential:
      return {1.0 / law[0], 1.0 / law[0], zero};
    default:
      return {law[1], square(law[0]), zero};
  }
}

Relaxed relax(const Simulator& move) { return Relaxer(move).relax(); }

}  // namespace plait::equations
