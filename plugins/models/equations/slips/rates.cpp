// Rates that have the length of the step in them, which flows and ODEs apply themselves.
#include <algorithm>

#include "slips/slips.hpp"

namespace plait::equations {
namespace {

/// The power of `dt` with which each value goes as the step shrinks: infinite for the constant 0,
/// and NaN if it is not known. A draw counts as 0, so noise that is divided by `dt` passes.
class StepPowers {
 public:
  explicit StepPowers(const Terms& roots) {
    for (const Term term : reachable(roots, [](Term part) { return is_random(part->op); }))
      powers_[term] = derive(term);
  }

  double of(Term term) const { return powers_.of(term); }

 private:
  static double least(double one, double other) {
    return std::isnan(other) ? other : std::min(one, other);
  }

  bool tends_to_one(Term term) const { return term.is(1) || (term.is(Op::exp) && of(term[0]) > 0); }

  /// A probability such as 1 - exp(-rate * dt) goes with the step, though neither term does.
  double of_difference(Term a, Term b) const {
    if (!tends_to_one(a) || !tends_to_one(b)) return least(of(a), of(b));
    return least(a.is(1) ? infinity : of(a[0]), b.is(1) ? infinity : of(b[0]));
  }

  /// A divisor in which terms may cancel could be of any power.
  double of_divisor(Term term) const {
    if (of(term) != 0 || term.reads(input::particle)) return of(term);
    const auto is_step = [](Term part) { return part.is(Op::step); };
    return std::ranges::any_of(reachable({term}), is_step) ? not_a_number : 0;
  }

  double derive(Term term) const {
    switch (term->op) {
      case Op::step:
        return 1;
      case Op::constant:
        return term.is(0.0) ? infinity : 0;
      case Op::nonnegative:
      case Op::abs:
        return of(term[0]);
      case Op::expm1:
      case Op::log1p:
      case Op::tanh:
        return std::max(of(term[0]), 0.0);
      case Op::sqrt:
        return of(term[0]) / 2;
      case Op::power:
        if (term[1].is(Op::constant)) return of(term[0]) * term[1]->number;
        return of(term[0]) == 0 ? 0 : not_a_number;
      case Op::multiply:
        return of(term[0]) + of(term[1]);
      case Op::divide:
        return of(term[0]) - of_divisor(term[1]);
      case Op::subtract:
        return of_difference(term[0], term[1]);
      case Op::add:
      case Op::max:
        return least(of(term[0]), of(term[1]));
      case Op::min:
        return -least(-of(term[0]), -of(term[1]));
      case Op::select:
        return least(of(term[1]), of(term[2]));
      default:
        return 0;
    }
  }

  TermArray<double> powers_;
};

/// Whether it is 1 / dt, on some branch.
bool is_one_per_step(Term rate) {
  const auto is_end = [](Term part) { return !part.is(Op::select) && !part.is(Op::nonnegative); };
  return std::ranges::any_of(reachable({rate}, is_end), [](Term part) {
    return part.is(Op::divide) && part[0].is(1) && part[1].is(Op::step);
  });
}

}  // namespace

void find_slips_in_rates(const Sites& sites, Slips& slips) {
  Terms rates;
  for (const Sites::Rate& rate : sites.rates) rates.push_back(rate.value);
  const StepPowers powers(rates);
  for (const Sites::Rate& rate : sites.rates) {
    if (const double power = powers.of(rate.value); power >= 1 && power < infinity) {
      slips.warn(Slip::rate_with_dt, rate.where,
                 std::string("this rate is proportional to dt, and ") +
                     (rate.of == Sites::Rate::Of::ode ? "ode" : "flows") +
                     " applies dt again, so the answer changes with the step. Give the rate for a "
                     "unit of time, without dt.");
    } else if (rate.source.exists() && is_one_per_step(rate.value)) {
      slips.warn(Slip::rate_with_dt, rate.where,
                 "a rate of 1 / dt moves 63% of the members in a step, and not all. To move a "
                 "share p, give the rate -log(1 - p) / dt. To move all, write B += A; A = 0.");
    }
  }
}

}  // namespace plait::equations
