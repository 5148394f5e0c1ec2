#pragma once

#include "plait/abi/model.hpp"

namespace plait {

/// An extension of `Filter`: it lends the model that it steers, to a method that moves particles
/// by itself, as iterated filtering does.
class Guidance : public Extension<Guidance> {
 public:
  static constexpr const char* id = "guidance/1";

  /// It has the parameters, derived values and likelihood of the job's model, also where each
  /// particle has parameters of its own. Its states are that model's and then some more, and its
  /// noise is its own. Its weights look ahead, so only those of the last row are a filter's, and
  /// only the product over all rows is a likelihood. It lives as long as the filter.
  virtual const Model& guided_model() const = 0;

  /// Makes that model efficient near these parameters, until the next call of any of the filter's
  /// functions. The result depends on them and on the anchor alone. If it returns false the model
  /// is not steered, and is still valid unless its start is diffuse.
  virtual bool guide_at(View<const double> parameters) = 0;
};

}  // namespace plait
