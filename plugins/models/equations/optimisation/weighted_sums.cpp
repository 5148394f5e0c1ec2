#include "optimisation/weighted_sums.hpp"

#include <algorithm>
#include <optional>
#include <ranges>

namespace plait::equations {
namespace {

/// A shorter sum gains nothing.
constexpr std::size_t fewest_summands = 8;

/// A step that adds a weight times a value to the sum before it.
struct Summand {
  Term sum;
  Term before;
  Term weight;
  Term value;
  Op kind;
};

class SumJoiner {
 public:
  SumJoiner(std::vector<Step> steps, const Uses& uses, Inputs varying)
      : steps_(std::move(steps)), uses_(uses), varying_(varying) {
    for (const Step& step : steps_) step_of_[step.value] = &step;
  }

  std::vector<Step> joined() && {
    for (Step& step : std::views::reverse(steps_)) {
      if (is_taken_.of(step.value)) continue;
      const std::vector<Summand> summands = summands_of(step.value);
      if (summands.size() >= fewest_summands) step = joined_step(summands);
    }
    std::erase_if(steps_, [&](const Step& step) { return is_taken_.of(step.value); });
    return std::move(steps_);
  }

 private:
  bool is_made_by(Op op, Term term) const {
    return step_of_.of(term) != nullptr && step_of_.of(term)->op == op;
  }

  /// A sum reads all its values at its end. One that was made for that sum alone would hold a tile
  /// until then, and a matrix of them would fill the memory.
  bool is_at_hand(Term value) const {
    return value.reads(varying_) && (is_leaf(value->op) || uses_.of(value) > 1);
  }

  std::optional<Summand> as_summand(Term sum) const {
    if (!is_made_by(Op::product_plus, sum)) return {};
    const Terms& operands = step_of_.of(sum)->operands;
    const std::size_t side = operands[0].reads(varying_) ? 1 : 0;
    const Term weight = operands[side];
    const Term value = operands[1 - side];
    if (weight.reads(varying_)) return {};
    if (is_at_hand(value)) return Summand{sum, operands[2], weight, value, Op::weighted_sum};
    if (!is_made_by(Op::subtract, value) || !is_at_hand(value[0]) || !is_at_hand(value[1]))
      return {};
    return Summand{sum, operands[2], weight, value, Op::weighted_differences};
  }

  /// Those of one kind, from the last back to a partial sum that something else reads.
  std::vector<Summand> summands_of(Term sum) const {
    std::vector<Summand> found;
    for (auto next = as_summand(sum); next; next = as_summand(next->before)) {
      if (!found.empty() && (next->kind != found[0].kind || uses_.of(next->sum) > 1)) break;
      found.push_back(*next);
    }
    return found;
  }

  Step joined_step(const std::vector<Summand>& summands) {
    Step step = {summands[0].sum, summands[0].kind, {summands.back().before}};
    for (const Summand& each : std::views::reverse(summands)) {
      is_taken_[each.sum] = each.sum != step.value;
      if (step.op == Op::weighted_sum) {
        step.operands.insert(step.operands.end(), {each.weight, each.value});
      } else {
        is_taken_[each.value] = true;
        step.operands.insert(step.operands.end(), {each.weight, each.value[0], each.value[1]});
      }
    }
    return step;
  }

  std::vector<Step> steps_;
  const Uses& uses_;
  Inputs varying_;
  TermArray<const Step*> step_of_;
  TermArray<bool> is_taken_;
};

}  // namespace

std::vector<Step> join_weighted_sums(std::vector<Step> steps, const Uses& uses, Inputs varying) {
  return SumJoiner(std::move(steps), uses, varying).joined();
}

}  // namespace plait::equations
