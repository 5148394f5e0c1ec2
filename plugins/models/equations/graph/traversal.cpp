#include "graph/traversal.hpp"

#include <algorithm>
#include <utility>

namespace plait::equations {

Terms reachable(const Terms& roots, const TermTest& is_boundary) {
  // Each term that is found, by its id. The list is handed back blank, so that a short walk in a
  // large graph costs little. A walk within `is_boundary` gets a list of its own.
  thread_local Terms spare;
  Terms seen = std::exchange(spare, {});
  std::size_t end = 0;
  for (const Term root : roots) end = std::max(end, root->id + 1);
  if (seen.size() < end) seen.resize(end);
  Terms found;
  Terms open;
  const auto visit = [&](Term term) {
    if (std::exchange(seen[term->id], term).exists()) return;
    found.push_back(term);
    if (!term->operands.empty()) open.push_back(term);
  };
  std::ranges::for_each(roots, visit);
  while (!open.empty()) {
    const Term term = open.back();
    open.pop_back();
    if (!is_boundary || !is_boundary(term)) std::ranges::for_each(term->operands, visit);
  }
  if (const bool is_few = 32 * found.size() < end; is_few) {
    std::ranges::sort(found, {}, [](Term term) { return term->id; });
    for (const Term term : found) seen[term->id] = {};
  } else {
    found.clear();
    for (std::size_t id = 0; id < end; ++id) {
      if (seen[id].exists()) found.push_back(std::exchange(seen[id], {}));
    }
  }
  spare = std::move(seen);
  return found;
}

Terms parts_reading(Inputs inputs, const Terms& roots) {
  const auto is_free = [inputs](Term term) { return !term.reads(inputs); };
  Terms parts = reachable(roots, is_free);
  std::erase_if(parts, is_free);
  return parts;
}

void Substitution::replace(Term from, Term to) {
  images_[from] = to;
  // A system does not pass on that its parts are running.
  common_ &= from->inputs & ~input::running;
}

Term Substitution::image_of(Term term) const {
  return (term->inputs & common_) == common_ ? images_.of(term) : term;
}

Term Substitution::operator()(Term term) {
  const auto is_done = [&](Term part) { return image_of(part).exists(); };
  if (is_done(term)) return image_of(term);
  for (const Term part : reachable({term}, is_done)) {
    if (is_done(part)) continue;
    Term rebuilt = part;
    if (!std::ranges::all_of(part->operands, [&](Term each) { return image_of(each) == each; })) {
      Node image = {part->op, part->operands, part->index, part->number, part->law};
      for (Term& operand : image.operands) operand = image_of(operand);
      rebuilt = part->graph->make(std::move(image));
    }
    images_[part] = rebuilt;
  }
  return image_of(term);
}

Terms Substitution::operator()(const Terms& terms) {
  Terms images;
  images.reserve(terms.size());
  for (const Term term : terms) images.push_back((*this)(term));
  return images;
}

}  // namespace plait::equations
