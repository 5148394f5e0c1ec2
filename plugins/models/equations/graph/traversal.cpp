#include "graph/traversal.hpp"

#include <algorithm>

namespace plait::equations {

Terms reachable(const Terms& roots, const TermTest& is_boundary) {
  TermSet seen;
  Terms found;
  const auto visit = [&](Term term) {
    if (seen.insert(term).second) found.push_back(term);
  };
  std::ranges::for_each(roots, visit);
  for (std::size_t next = 0; next < found.size(); ++next) {  // NOLINT(modernize-loop-convert)
    const Term term = found[next];
    if (!is_boundary || !is_boundary(term)) std::ranges::for_each(term->operands, visit);
  }
  std::ranges::sort(found, {}, [](Term term) { return term->id; });
  return found;
}

Term Substitution::operator()(Term term) {
  if (const auto found = images_.find(term); found != images_.end()) return found->second;
  const auto is_done = [&](Term part) { return images_.contains(part); };
  for (const Term part : reachable({term}, is_done)) {
    if (is_done(part)) continue;
    Node image = {part->op, part->operands, part->index, part->number, part->law};
    for (Term& operand : image.operands) operand = images_.at(operand);
    Term rebuilt = part;
    if (image.operands != part->operands) rebuilt = part->graph->make(std::move(image));
    images_[part] = rebuilt;
  }
  return images_.at(term);
}

Terms Substitution::operator()(const Terms& terms) {
  Terms images;
  images.reserve(terms.size());
  for (const Term term : terms) images.push_back((*this)(term));
  return images;
}

}  // namespace plait::equations
