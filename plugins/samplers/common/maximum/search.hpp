#pragma once

#include <memory>

#include "../objective.hpp"
#include "../units.hpp"
#include "plait/abi/archive.hpp"
#include "plait/abi/filter.hpp"

namespace plait {

class Calibration;

/// A way up the likelihood from one start, on the scale of `Coordinates`.
class Search {
 public:
  struct Place {
    std::vector<double> position;
    double log_likelihood = -infinity;
  };

  Search() = default;
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;
  virtual ~Search() = default;

  /// The model must allow the parameters, though the data may be impossible under them.
  virtual void start(const Place& first, Random& random) = 0;
  /// Replaces `place`, which is that of the last call or of the start.
  virtual void improve(Place& place, std::size_t iteration, Random& random) = 0;
  /// Whether `improve` will change nothing more.
  virtual bool finished() const { return false; }
  virtual void checkpoint(Archive& archive) = 0;
};

/// What these are given outlives them.
std::unique_ptr<Search> make_iterated_filtering(Context& context, const Units& units,
                                                const Coordinates& coordinates, Failures& failures);
/// For `least_gain`, see `Climb`.
std::unique_ptr<Search> make_exact_search(const Problem& problem, Objective& objective,
                                          double least_gain);
/// Up the filter's approximation, which is then corrected by its particles. If either fails it goes
/// on with `fallback`, which may be null.
std::unique_ptr<Search> make_corrected_search(Context& context, Calibration& calibration,
                                              std::unique_ptr<Search> fallback);

}  // namespace plait
