#include "slips/run_time.hpp"

#include <algorithm>

#include "graph/systems.hpp"
#include "syntax/wording.hpp"

namespace plait::equations {
namespace {

/// Whether it is a sum of values that were rounded or counted in this step.
bool is_surely_whole(Term value) {
  const auto is_sum = [](Term part) { return part.is(Op::add) || part.is(Op::subtract); };
  return std::ranges::all_of(reachable({value}, std::not_fn(is_sum)), [&](Term part) {
    return is_sum(part) || part.is(Op::round) || part.is(Op::floor) || part.is(Op::ceil) ||
           (part.is(Op::result) && part[0].is(Op::leavers)) ||
           (part.is(Op::constant) && is_whole(part->number));
  });
}

/// Whether all that the transition changes or draws heeds the step's length. Otherwise a part of it
/// is in discrete time, and would mean something else if it ran twice as often.
bool is_in_continuous_time(const CheckedModel& model) {
  TermArray<bool> timed;
  const auto is_timed = [&](Term term) { return timed.of(term); };
  for (const Term term : reachable(model.transition.outputs)) {
    timed[term] = term.is(Op::step) || std::ranges::any_of(term->operands, is_timed);
    if (term.is(Op::draw) && !is_timed(term)) return false;
  }
  for (std::size_t k = 0; k < model.transition.outputs.size(); ++k) {
    const Term next = model.transition.outputs[k];
    const bool is_kept = next.is(Op::previous) && next->index == k;
    if (!is_kept && !is_timed(next) && next.reads(input::states)) return false;
  }
  return true;
}

/// Whether the step's length matters but as the duration of a system that is solved exactly.
bool has_error_of_step(const CheckedModel& model) {
  const auto is_held = [](Term part) { return part.is(Op::time) || part.is(Op::covariate); };
  const auto is_length = [](Term part) { return part.is(Op::step) && part->index == 0; };
  const Terms terms = parts_reading(input::row | input::tile_operation, model.transition.outputs);
  return std::ranges::any_of(terms, [&](Term term) {
    if (term.is(Op::jumps)) return std::ranges::any_of(reachable(speeds_of(term)), is_held);
    return !term.is(Op::ode) && !term.is(Op::select) &&
           std::ranges::any_of(term->operands, is_length);
  });
}

double longest_step(const Schedule& schedule) {
  double longest = 0;
  for (const Row& row : schedule.rows()) {
    const Steps steps = schedule.leading_to(row);
    longest = std::max(longest, steps.clock(0)[1]);
  }
  return longest;
}

}  // namespace

std::map<std::size_t, std::string> find_sources(const LoadedModel& model, const Slips& slips) {
  std::map<std::size_t, std::string> sources;
  std::set<std::size_t> allowed;
  for (const Sites::Rate& rate : model.checked.sites.rates) {
    if (!rate.source.exists()) continue;
    if (slips.is_allowed(Slip::fractional_compartment, rate.where)) allowed.insert(rate.state);
    if (sources.contains(rate.state) || is_surely_whole(rate.source)) continue;
    sources[rate.state] =
        "See " + slips.message(Slip::fractional_compartment, rate.where,
                               "flows move only whole members, so the fraction never leaves. Put "
                               "round(...) around what sets this compartment or adds to it.");
  }
  for (const std::size_t state : allowed) sources.erase(state);
  return sources;
}

Halving find_halving(const Runtime& runtime, const Slips& slips) {
  const CheckedModel& model = runtime.model.checked;
  const bool has_flows =
      std::ranges::count(model.sites.rates, Sites::Rate::Of::stepped_flow, &Sites::Rate::of) > 0;
  const bool halves_all =
      model.step > 0 && is_in_continuous_time(model) && has_error_of_step(model);
  if (!has_flows && !halves_all) return {};
  const Span where = model.step > 0 ? model.step_text : model.transition_text;
  const double longest = longest_step(runtime.schedule);
  if (longest == 0 || slips.is_allowed(Slip::coarse_step, where)) return {};
  std::string reason = model.step > 0 ? "its steps are up to "
                                      : "with no step, flows take a whole gap at once, of up to ";
  reason += in_digits(longest, 4) +
            ". Fit again with transition(step = " + in_digits(longest / 4, 4) +
            "), and shorten that until the estimates settle.";
  if (!is_in_continuous_time(model))
    reason += " Its other statements and lags then run on every step, so scale them by dt.";
  return {halves_all ? Refinement{.step = longest / 2} : Refinement{.flow_parts = 2},
          "See " + slips.message(Slip::coarse_step, where, reason)};
}

}  // namespace plait::equations
