#include "analysis/affine.hpp"

#include <algorithm>

#include "graph/arithmetic.hpp"

namespace plait::equations {
namespace {

/// In visits to a node that is there already.
constexpr std::size_t cost_of_node = 10;

/// Why a statement's value is not affine. `bent` are those of its parts that are not, operands
/// first.
const char* cause_of_bend(const Terms& bent) {
  const auto scales_noise = [](Term term) {
    return term.is(Op::multiply) && (term[0].is(Op::noise) || term[1].is(Op::noise));
  };
  if (std::ranges::any_of(bent, [](Term term) { return term.is(Op::normal_log_quantile); }))
    return "a truncated draw is not normal";
  if (std::ranges::any_of(bent, scales_noise))
    return "the scale of its noise depends on a state or a draw";
  const Term first = bent[0];
  if (gives_truth(first->op) || first.is(Op::select)) return "it branches on a state or a draw";
  if (first.is(Op::multiply)) return "it multiplies states or draws together";
  return "it is not linear in the states and draws";
}

/// A draw or a system is the deepest cause, so it is named wherever it stands.
void refuse_tile_operations(const Function& simulator) {
  const Terms live = parts_reading(input::tile_operation, simulator.outputs);
  const auto found = std::ranges::find_if(live, [](Term term) {
    return term.is(Op::draw) || term.is(Op::truncated_draw) || term.is(Op::result);
  });
  if (found == live.end()) return;
  if (!found->is(Op::result)) {
    // A statement with a compound law gives a formula of its draws.
    TermSet users = {*found};
    for (const Term term : live) {
      if (std::ranges::any_of(term->operands, [&](Term part) { return users.contains(part); }))
        users.insert(term);
    }
    const Statement* const statement =
        simulator.first_giving([&](Term term) { return users.contains(term); });
    throw Obstacle(statement == nullptr ? Span() : statement->where, "this draw is not normal");
  }
  throw Obstacle(simulator, *found,
                 (*found)[0].is(Op::ode) ? "the solution of an ODE is not known to be linear"
                                         : "a flow is not a normal draw");
}

/// Whether it is affine, if its operands are.
bool keeps_affine(Term term) {
  if (!term.reads(input::particle)) return true;
  if (term.reads(input::tile_operation | input::running)) return false;
  const auto is_fixed = [&](std::size_t operand) { return !term[operand].reads(input::particle); };
  switch (term->op) {
    case Op::add:
    case Op::subtract:
      return true;
    case Op::select:
      return is_fixed(0);
    case Op::multiply:
      return is_fixed(0) || is_fixed(1);
    case Op::divide:
      return is_fixed(1);
    default:
      return is_leaf(term->op);
  }
}

[[noreturn]] void blame_bend(const Function& simulator, const Terms& live) {
  TermArray<bool> bent;
  const auto is_bent = [&](Term term) { return bent.of(term); };
  for (const Term term : live)
    bent[term] = !keeps_affine(term) || std::ranges::any_of(term->operands, is_bent);
  const Statement* const statement = simulator.first_giving(is_bent);
  Terms parts = statement == nullptr ? live : reachable(statement->values);
  std::erase_if(parts, std::not_fn(is_bent));
  throw Obstacle(statement == nullptr ? Span() : statement->where, cause_of_bend(parts));
}

}  // namespace

const AffineForm* AffineForms::of(Term term) {
  const auto is_end = [&](Term part) {
    return forms_.contains(part) || !part.reads(input::particle);
  };
  const Terms parts = reachable({term}, is_end);
  for (const Term part : parts) {
    readers_[part] = forms_.contains(part) ? 1 : 0;
    if (is_end(part)) continue;
    for (const Term operand : part->operands) ++readers_[operand];
  }
  for (const Term part : parts) {
    if (!forms_.contains(part)) forms_.emplace(part, derive(part));
  }
  const std::optional<AffineForm>& form = forms_.at(term);
  return form ? &*form : nullptr;
}

std::optional<AffineForm> AffineForms::derive(Term term) {
  if (!term.reads(input::particle)) return AffineForm{term, {}};
  if (!keeps_affine(term)) return {};
  if (is_leaf(term->op)) return AffineForm{constant(term, 0), {{term, constant(term, 1)}}};
  if (!std::ranges::all_of(term->operands, [&](Term part) { return forms_.at(part).has_value(); }))
    return {};
  const auto form = [&](std::size_t operand) -> const AffineForm& {
    return *forms_.at(term[operand]);
  };
  const Op op = term->op;
  if (op == Op::add || op == Op::subtract) return summed(term);
  if (op == Op::select)
    return merged(form(1), form(2), [&](Term a, Term b) { return select(term[0], a, b); });
  if (term[0].reads(input::particle))
    return merged(form(0), form(1), [&](Term a, Term) { return apply(op, {a, term[1]}); });
  return merged(form(0), form(1), [&](Term, Term b) { return term[0] * b; });
}

/// A partial sum that nothing else reads hands its form on, so a sum of n terms takes n steps.
AffineForm AffineForms::summed(Term term) {
  const auto join = [&](Term a, Term b) { return apply(term->op, {a, b}); };
  const auto size = [&](Term part) { return forms_.at(part)->slopes.size(); };
  const std::size_t side = term.is(Op::add) && size(term[1]) > size(term[0]) ? 1 : 0;
  const AffineForm& added = *forms_.at(term[1 - side]);
  if (readers_[term[side]] != 1 || 4 * added.slopes.size() >= size(term[side]))
    return merged(*forms_.at(term[side]), added, join);
  AffineForm sum = std::move(*forms_.extract(term[side]).mapped());
  const Term zero = constant(term, 0);
  const std::size_t size_before = term->graph->size();
  sum.offset = join(sum.offset, added.offset);
  for (const auto& [leaf, coefficient] : added.slopes) {
    auto place = std::ranges::lower_bound(sum.slopes, leaf->id, {},
                                          [](const auto& slope) { return slope.leaf->id; });
    if (place == sum.slopes.end() || place->leaf != leaf)
      place = sum.slopes.insert(place, {leaf, zero});
    place->coefficient = join(place->coefficient, coefficient);
  }
  effort_.spend(1 + added.slopes.size() + cost_of_node * (term->graph->size() - size_before));
  return sum;
}

/// Joins the offsets, and the coefficients of each leaf. One that is absent counts as 0.
AffineForm AffineForms::merged(const AffineForm& a, const AffineForm& b,
                               const std::function<Term(Term, Term)>& join) {
  effort_.spend(a.slopes.size() + b.slopes.size());
  const Term zero = constant(a.offset, 0);
  const std::size_t size_before = zero->graph->size();
  AffineForm form = {join(a.offset, b.offset), {}};
  auto left = a.slopes.begin();
  auto right = b.slopes.begin();
  while (left != a.slopes.end() || right != b.slopes.end()) {
    const bool left_is_next =
        right == b.slopes.end() || (left != a.slopes.end() && left->leaf->id <= right->leaf->id);
    const Term leaf = left_is_next ? left->leaf : right->leaf;
    const Term of_left = left_is_next ? (left++)->coefficient : zero;
    const Term of_right =
        right != b.slopes.end() && right->leaf == leaf ? (right++)->coefficient : zero;
    form.slopes.push_back({leaf, join(of_left, of_right)});
  }
  effort_.spend(cost_of_node * (zero->graph->size() - size_before));
  return form;
}

AffineLaw affine_law(const Function& simulator) {
  const auto floored = std::ranges::find(simulator.statements, true, &Statement::has_floor);
  if (floored != simulator.statements.end())
    throw Obstacle(floored->where, "with a floor its density is not normal");
  refuse_tile_operations(simulator);
  const Terms live = reachable(simulator.outputs);
  AffineForms forms(Effort(cost_of_node * live.size()));
  AffineLaw law;
  const auto add = [&](AffineLaw::Place place, Term entry) {
    if (entry.is(0.0)) return;
    law.places.push_back(place);
    law.entries.push_back(entry);
  };
  Effort effort;
  for (std::size_t row = 0; row < simulator.outputs.size(); ++row) {
    const AffineForm* const form = forms.of(simulator.outputs[row]);
    if (form == nullptr) blame_bend(simulator, live);
    effort.spend(form->slopes.size());
    add({AffineLaw::Part::offset, row, 0}, form->offset);
    for (const auto& [leaf, coefficient] : form->slopes) {
      add({leaf.is(Op::noise) ? AffineLaw::Part::root : AffineLaw::Part::matrix, row, leaf->index},
          coefficient);
      if (!leaf.is(Op::noise) || coefficient.is(0.0)) continue;
      if (leaf->index >= law.first_rows.size()) law.first_rows.resize(leaf->index + 1, ~0UL);
      law.first_rows[leaf->index] = std::min(law.first_rows[leaf->index], row);
    }
  }
  return law;
}

}  // namespace plait::equations
