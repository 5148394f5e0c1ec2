#pragma once

#include "plait/abi/interface.hpp"
#include "plait/abi/views.hpp"

namespace plait {

/// What a filter is wanted for, which decides what makes one better than another.
enum class FilterUse : std::int32_t {
  estimates,  ///< The least variance times cost, at the present number of particles.
  chain,      ///< The most effective draws for the cost, once the particles are tuned.
  search,     ///< The same on the way to the posterior, where no result rests on it.
  plainest,   ///< The plainest that follows the data: for filtered states, or a conditional pass.
};

/// An extension of a `Filter` that stands for one of several. If it is not told otherwise, it
/// chooses before its first pass, by the problem alone. The choice is part of a sampler's state, as
/// the number of particles is. `plait/toolkit/filtering/filter_choice.hpp` is easier to use.
class FilterChoice : public Extension<FilterChoice> {
 public:
  static constexpr const char* id = "filter-choice/1";

  /// Chooses by some passes of each filter at these parameters, and returns whether that changed
  /// the choice. It depends on the arguments, the anchor and the number of particles alone. A chain
  /// may do it in warm-up only, and must then tune its particles and estimate its point anew. With
  /// no parameters it takes the job's values, or else looks for likely ones.
  virtual bool choose(View<const double> parameters, FilterUse use) = 0;

  /// Spares the first trial, for a caller that will `choose` once it knows where. Until then the
  /// filter is the one that the model's form suggests for the use.
  virtual void put_off(FilterUse use) = 0;

  /// The name of the present one. It and `choice` are valid until the choice changes.
  virtual const char* chosen() const = 0;

  /// The choice as plain numbers, for `adopt` on a filter with the same options and problem.
  virtual View<const double> choice() const = 0;
  virtual void adopt(View<const double> choice) = 0;
};

}  // namespace plait
