#include "analysis/partition_readers.hpp"

#include <ranges>

namespace plait::equations {
namespace {

bool holds_variables(Term term) { return term.is(Op::ode) || term.is(Op::jumps); }

class Localiser {
 public:
  Localiser(const PlaceReaders& readers, const std::function<Term(std::size_t, std::size_t)>& local)
      : readers_(readers), local_(local) {}

  Term operator()(Term root, std::size_t place) {
    std::vector<Use> open = {use_of(root, place)};
    while (!open.empty()) {
      const Use use = open.back();
      if (image_of(use).exists() || rebuild(use, open)) open.pop_back();
    }
    return image_of(use_of(root, place));
  }

 private:
  struct Use {
    Term term;
    std::size_t place;

    std::size_t key() const { return place << 32 | term->id; }
  };

  Use use_of(Term term, std::size_t place) {
    if (!is_random(term->op) && !holds_variables(term)) return {term, place};
    return {term, makers_.try_emplace(term, place).first->second};
  }

  /// None if it is yet to be rebuilt.
  Term image_of(const Use& use) const {
    if (!use.term.reads(input::parameters)) return use.term;
    if (use.term.is(Op::parameter)) return local_(use.place, use.term->index);
    const auto found = images_.find(use.key());
    return found == images_.end() ? Term() : found->second;
  }

  /// If any operand has no image yet, it adds those to `open` and returns false.
  bool rebuild(const Use& use, std::vector<Use>& open) {
    const Term term = use.term;
    const std::size_t waiting = open.size();
    Node image = {term->op, term->operands, term->index, term->number, term->law};
    for (std::size_t k = 0; k < image.operands.size(); ++k) {
      const Use part = use_of(term[k], readers_.reader_of_operand(term, k).value_or(use.place));
      image.operands[k] = image_of(part);
      if (!image.operands[k].exists()) open.push_back(part);
    }
    if (open.size() > waiting) return false;
    images_[use.key()] = term->graph->make(std::move(image));
    return true;
  }

  const PlaceReaders& readers_;
  const std::function<Term(std::size_t, std::size_t)>& local_;
  TermMap<std::size_t> makers_;
  std::unordered_map<std::size_t, Term> images_;
};

}  // namespace

PlaceReaders::PlaceReaders(const Terms& outputs, const std::vector<std::size_t>& places) {
  for (std::size_t k = 0; k < outputs.size(); ++k) add_reader(outputs[k], places[k]);
  const Terms parts = parts_reading(input::parameters, outputs);
  for (const Term term : std::views::reverse(parts)) {
    if (term.is(Op::result) && holds_variables(term[0])) {
      Terms& results = results_[term[0]];
      results.resize(term[0]->operands.size());
      results[term->index] = term;
    }
    const std::size_t reader = readers_.of(term).value_or(several);
    for (std::size_t k = 0; k < term->operands.size(); ++k)
      add_reader(term[k], reader_of_operand(term, k).value_or(reader));
  }
}

void PlaceReaders::add_reader(Term term, std::size_t place) {
  if (term.reads(input::parameters))
    readers_[term] = readers_[term].value_or(place) == place ? place : several;
}

std::optional<std::size_t> PlaceReaders::only_reader(Term term) const {
  return readers_.of(term) == several ? std::nullopt : readers_.of(term);
}

std::optional<std::size_t> PlaceReaders::reader_of_operand(Term term, std::size_t operand) const {
  if (!holds_variables(term) || operand == 0) return std::nullopt;
  const System& system = term->graph->system_of(term);
  std::size_t variable = (operand - 1) % std::max<std::size_t>(system.variables, 1);
  if (term.is(Op::jumps) && operand > system.variables) {
    const System::Move move = system.moves[operand - 1 - system.variables];
    variable = move.from == System::Move::outside ? move.to : move.from;
  }
  const Terms& results = results_.at(term);
  if (variable >= results.size() || !results[variable].exists()) return std::nullopt;
  return only_reader(results[variable]);
}

Terms with_local_parameters(const Terms& outputs, const std::vector<std::size_t>& places,
                            const std::function<Term(std::size_t, std::size_t)>& local) {
  const PlaceReaders readers(outputs, places);
  Localiser localise(readers, local);
  Terms images;
  images.reserve(outputs.size());
  for (std::size_t k = 0; k < outputs.size(); ++k)
    images.push_back(localise(outputs[k], places[k]));
  return images;
}

}  // namespace plait::equations
