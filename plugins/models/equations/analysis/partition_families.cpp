// Places are of one family if one reads another's states, or both read the same draw.
#include <boost/pending/disjoint_sets.hpp>
#include <numeric>
#include <ranges>

#include "analysis/partition.hpp"

namespace plait::equations {
namespace {

/// Which terms can differ between particles. A product with a parameter that is fixed at 0 cannot.
TermArray<bool> find_uncertain(const Terms& parts, const PartitionedModel& model,
                               View<const double> fixed) {
  TermArray<bool> is_zero;
  TermArray<bool> is_uncertain;
  for (const Term term : parts) {
    const auto any_operand = [&](const TermArray<bool>& flags) {
      return std::ranges::any_of(term->operands, [&](Term operand) { return flags.of(operand); });
    };
    is_zero[term] = term.is(0.0) || (term.is(Op::parameter) && fixed[term->index] == 0) ||
                    (term.is(Op::multiply) && any_operand(is_zero)) ||
                    (term.is(Op::divide) && is_zero.of(term[0]));
    if (is_zero.of(term)) continue;
    is_uncertain[term] = is_state_leaf(term) ? !model.certain[term->index]
                                             : term.is(Op::noise) || is_random(term->op) ||
                                                   any_operand(is_uncertain);
  }
  return is_uncertain;
}

}  // namespace

void find_families(const PartitionedModel& model, const AnalysedModel& analysed,
                   View<const double> fixed, View<std::size_t> families) {
  boost::disjoint_sets_with_storage<> sets(families.size());
  // Functions are taken one at a time, since each numbers its noises from 0.
  const auto join_readers = [&](const Terms& outputs, View<const std::size_t> places) {
    const Terms parts = reachable(outputs);
    const TermArray<bool> is_uncertain = find_uncertain(parts, model, fixed);
    TermArray<std::optional<std::size_t>> reader;
    const auto read = [&](Term term, std::size_t place) {
      if (!is_uncertain.of(term)) return;
      sets.union_set(reader[term].value_or(place), place);
      reader[term] = place;
    };
    for (std::size_t k = 0; k < outputs.size(); ++k) read(outputs[k], places[k]);
    for (const Term term : std::views::reverse(parts)) {
      const std::optional<std::size_t> place = reader.of(term);
      if (!place) continue;
      if (is_state_leaf(term)) read(term, model.states[term->index]);
      for (const Term operand : term->operands) read(operand, *place);
    }
  };
  std::iota(families.begin(), families.end(), 0);
  join_readers(analysed.initial.simulator.function.outputs, model.states);
  join_readers(analysed.transition.simulator.function.outputs, model.states);
  join_readers(model.densities, families);
  for (std::size_t& family : families) family = sets.find_set(family);
}

}  // namespace plait::equations
