// The calls of `FilterChoice`, for any filter. On one that has no choice they do nothing.
#pragma once

#include <string>

#include "plait/abi/archive.hpp"
#include "plait/abi/filter.hpp"
#include "plait/abi/filter_choice.hpp"
#include "plait/options.hpp"

namespace plait {

/// Returns whether the choice has changed.
inline bool choose_filter(Filter& filter, View<const double> parameters, FilterUse use) {
  auto* const choice = find<FilterChoice>(filter);
  return choice != nullptr && choice->choose(parameters, use);
}

inline void put_off_choice(Filter& filter, FilterUse use = FilterUse::chain) {
  if (auto* const choice = find<FilterChoice>(filter)) choice->put_off(use);
}

/// Gives a filter the choice and the number of particles of another that was made in the same way.
inline void follow_filter(Filter& copy, const Filter& original) {
  if (const auto* const choice = find<FilterChoice>(original))
    find<FilterChoice>(copy)->adopt(choice->choice());
  if (copy.particles() != original.particles()) copy.suggest_particles(original.particles());
}

/// `checkpoint_particles` does this too.
inline void checkpoint_choice(Archive& archive, Filter& filter) {
  if (auto* const choice = find<FilterChoice>(filter))
    choice->adopt(archive.exchange("filter_choice", choice->choice()));
}

/// For the note "filter". `option` is the one from which the filter was made.
inline std::string filter_name(const Filter& filter, const Options& option) {
  const auto* const choice = find<FilterChoice>(filter);
  return choice != nullptr ? choice->chosen() : option["plugin"].text();
}

}  // namespace plait
