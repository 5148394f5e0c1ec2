#include "derivatives/expansion.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "analysis/log_density.hpp"
#include "derivatives/sweeps.hpp"
#include "graph/arithmetic.hpp"
#include "graph/tails.hpp"

namespace plait::equations {
namespace {

using Output = NoiseForm::Output;
using Place = std::pair<std::uint32_t, std::uint32_t>;
/// By row and column. An absent entry is 0.
using SparseTerms = std::map<Place, Term>;

void add_entry(SparseTerms& matrix, std::size_t row, std::size_t column, Term value) {
  if (value.is(0.0)) return;
  const auto [found, is_new] = matrix.try_emplace(
      {static_cast<std::uint32_t>(row), static_cast<std::uint32_t>(column)}, value);
  if (!is_new) found->second = found->second + value;
}

/// For a symmetric result, only its lower triangle.
SparseTerms jacobian_of(const Terms& outputs, const Terms& inputs, bool is_symmetric) {
  SparseTerms matrix;
  for (std::size_t j = 0; j < inputs.size(); ++j) {
    const std::size_t first = is_symmetric ? j : 0;
    const Terms column =
        push_forward({outputs.begin() + static_cast<std::ptrdiff_t>(first), outputs.end()},
                     {{inputs[j], constant(inputs[j], 1)}});
    for (std::size_t i = 0; i < column.size(); ++i) add_entry(matrix, first + i, j, column[i]);
  }
  return matrix;
}

Terms gradient_of(Term value, const Terms& inputs) {
  return pull_back({value}, {constant(value, 1)}, inputs);
}

std::vector<NoiseForm::Entry> entries_in(std::initializer_list<const SparseTerms*> matrices) {
  std::set<Place> places;
  for (const SparseTerms* const matrix : matrices) {
    for (const auto& entry : *matrix) places.insert(entry.first);
  }
  std::vector<NoiseForm::Entry> entries;
  entries.reserve(places.size());
  for (const auto& [row, column] : places) entries.push_back({row, column});
  return entries;
}

Terms terms_at(const std::vector<NoiseForm::Entry>& entries, const SparseTerms& matrix,
               Graph& graph) {
  Terms terms;
  for (const auto& [row, column] : entries) {
    const auto found = matrix.find({row, column});
    terms.push_back(found == matrix.end() ? graph.constant(0) : found->second);
  }
  return terms;
}

/// With this added to its variance, a normal density at a count of exactly 0 is 1.
constexpr double rounding_variance = 1 / (2 * std::numbers::pi);

Form as_normal(Term mean, Term variance) {
  return {Law::normal, {mean, sqrt(variance + rounding_variance)}};
}

Form smoothed(const Form& law, bool of_counts, bool is_tamed) {
  if (law.law == Law::floored) {
    const Form within = smoothed(Form::of(law[0]), of_counts, is_tamed);
    return is_tamed ? within : Form{Law::floored, {within.as_term(), law[1]}};
  }
  if (law.law == Law::student_t && is_tamed) return {Law::normal, {law[1], 1.5 * law[2]}};
  if (law.law == Law::rounded_normal && (of_counts || is_tamed))
    return as_normal(law[0], square(law[1]));
  if ((law.law == Law::binomial || law.law == Law::beta_binomial) && law[0].reads(input::states)) {
    const Moments moments = moments_of(law);
    return as_normal(moments.mean, moments.mean * moments.dispersion);
  }
  return law;
}

/// Something that an observation tells of, and its information about that.
struct Signal {
  Term value;
  Term weight;
};

/// None if the law has no such formula. Student's t gets the weight of reweighted least squares.
std::vector<Signal> signals_of(const Form& law, Term y) {
  if (law.law == Law::floored || law.law == Law::truncated) return signals_of(Form::of(law[0]), y);
  if (law.law == Law::rounded_normal) return signals_of(as_normal(law[0], square(law[1])), y);
  if (law.law == Law::normal || law.law == Law::log_normal)
    return {{law[0], 1.0 / square(law[1])}, {law[1], 2.0 / square(law[1])}};
  if (law.law == Law::student_t) {
    return {{law[1], (law[0] + 1.0) / (law[0] * square(law[2]) + square(y - law[1]))},
            {law[2], 2.0 * law[0] / ((law[0] + 3.0) * square(law[2]))}};
  }
  const Moments moments = moments_of(law);
  if (!moments.mean.exists()) return {};
  const bool has_trials = !moments.odds.is(0.0);
  const double least = gives_counts(law.law) && !has_trials ? rounding_variance : 1e-300;
  return {{moments.mean, 1.0 / (moments.mean * moments.dispersion + least)}};
}

struct ObservationTerms {
  ObservationTerms(const std::vector<ObservedLaw>& laws, const Terms& states, bool of_counts,
                   bool is_tamed)
      : value(constant(states[0], 0)) {
    Term unweighted = value;
    for (const ObservedLaw& observed : laws) {
      const Form law = smoothed(observed.form, of_counts, is_tamed);
      const Term term = select(observed.counts, density_of(law, observed), 0.0);
      value = value + term;
      const std::vector<Signal> signals = signals_of(law, observed.value);
      if (signals.empty()) unweighted = unweighted - term;
      for (const auto& [signal, weight] : signals)
        add_outer(gradient_of(signal, states), select(observed.counts, weight, 0.0));
    }
    for (const auto& [place, term] : jacobian_of(gradient_of(unweighted, states), states, true))
      add_entry(information, place.first, place.second, term);
    const Terms gradient = gradient_of(value, states);
    for (std::size_t k = 0; k < states.size(); ++k) add_entry(slopes, 0, k, gradient[k]);
    curvatures = jacobian_of(gradient, states, true);
  }

  static Term density_of(const Form& law, const ObservedLaw& observed) {
    if (law.is_joint()) return log_density(law, observed.joint);
    const Term plain = log_density(law, {{observed.value}, {constant(observed.value, 1)}});
    if (observed.censoring.is(0.0) || !law.lacking_cdf().empty()) return plain;
    return select(observed.censoring, censored_log_mass(law, observed.censoring, observed.value),
                  plain);
  }

  void add_outer(const Terms& gradient, Term weight) {
    for (std::size_t i = 0; i < gradient.size(); ++i) {
      const Term scaled = product_or_zero(weight, gradient[i]);
      for (std::size_t j = 0; j <= i; ++j)
        add_entry(information, i, j, product_or_zero(scaled, gradient[j]));
    }
  }

  Term value;
  SparseTerms slopes;
  SparseTerms curvatures;
  SparseTerms information;
};

}  // namespace

NoiseForm::Pattern Expansion::pattern() const {
  return {noises,
          normals,
          slopes,
          curvatures,
          std::ranges::none_of((*this)[Output::slopes],
                               [](Term slope) { return slope.reads(input::states); }),
          static_cast<double>(reachable((*this)[Output::values]).size())};
}

Expansion expand_move(const Simulator& move) {
  const Relaxed relaxed = relax(move);
  Graph& graph = *relaxed.states[0]->graph;
  const std::size_t states = relaxed.states.size();
  Expansion made = {.noises = relaxed.normals + relaxed.scales.size(), .normals = relaxed.normals};
  Terms inputs = leaves_of(graph, Op::state, 2 * states + made.noises);
  const Terms multipliers(inputs.end() - static_cast<std::ptrdiff_t>(states), inputs.end());
  inputs.resize(states + made.noises);
  Substitution as_inputs;
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    as_inputs.replace(k < states ? graph.leaf(Op::previous, k) : graph.leaf(Op::noise, k - states),
                      inputs[k]);
  }
  const Terms values = made[Output::values] = as_inputs(relaxed.states);
  made[Output::scales] = as_inputs(relaxed.scales);
  const SparseTerms slopes = jacobian_of(values, inputs, false);
  const SparseTerms curvatures = jacobian_of(pull_back(values, multipliers, inputs), inputs, true);
  made.slopes = entries_in({&slopes});
  made.curvatures = entries_in({&curvatures});
  made[Output::slopes] = terms_at(made.slopes, slopes, graph);
  made[Output::curvatures] = terms_at(made.curvatures, curvatures, graph);
  return made;
}

std::array<Expansion, 2> expand_observation(const CheckedModel& model, bool of_counts) {
  Graph& graph = *model.is_possible->graph;
  const Terms states = leaves_of(graph, Op::state, model.states.size());
  const std::vector<ObservedLaw> laws = observation_density(model).laws;
  const std::array<ObservationTerms, 2> terms = {ObservationTerms(laws, states, of_counts, false),
                                                 ObservationTerms(laws, states, of_counts, true)};
  std::array<Expansion, 2> made;
  for (std::size_t k = 0; k < made.size(); ++k) {
    Expansion& each = made[k];
    each.slopes = entries_in({&terms[0].slopes, &terms[1].slopes});
    each.curvatures = entries_in(
        {&terms[0].curvatures, &terms[0].information, &terms[1].curvatures, &terms[1].information});
    each[Output::values] = {terms[k].value};
    each[Output::slopes] = terms_at(each.slopes, terms[k].slopes, graph);
    each[Output::curvatures] = terms_at(each.curvatures, terms[k].curvatures, graph);
    each[Output::information] = terms_at(each.curvatures, terms[k].information, graph);
  }
  return made;
}

}  // namespace plait::equations
