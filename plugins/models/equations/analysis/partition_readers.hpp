// Which places read which parameters, and functions in which each place reads its own.
#pragma once

#include <optional>

#include "graph/traversal.hpp"

namespace plait::equations {

/// `places` has the place of each output. One system may hold the variables of many places: each
/// start and each speed is then read by whoever reads the variable that it moves.
class PlaceReaders {
 public:
  PlaceReaders(const Terms& outputs, const std::vector<std::size_t>& places);

  /// Of a term that reads a parameter. Empty if no place or several do.
  std::optional<std::size_t> only_reader(Term term) const;
  /// Empty unless `term` is a system, and just one place reads what this operand moves.
  std::optional<std::size_t> reader_of_operand(Term term, std::size_t operand) const;

 private:
  static constexpr std::size_t several = ~std::size_t{0};

  void add_reader(Term term, std::size_t place);

  TermArray<std::optional<std::size_t>> readers_;
  TermMap<Terms> results_;  ///< Of each system, by their index. One that nothing reads is none.
};

/// The outputs, with each parameter replaced by `local(place, index)`. What several places read is
/// worked out for each, but for a draw or a system: that is made once, with the first reader's.
Terms with_local_parameters(const Terms& outputs, const std::vector<std::size_t>& places,
                            const std::function<Term(std::size_t, std::size_t)>& local);

}  // namespace plait::equations
