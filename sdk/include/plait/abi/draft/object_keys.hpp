#pragma once

#include "plait/abi/interface.hpp"
#include "plait/abi/views.hpp"

namespace plait {

/// An extension of `Value`, for an option whose keys the user chooses.
class ObjectKeys : public Extension<ObjectKeys> {
 public:
  static constexpr const char* id = "object-keys/draft-1";

  /// The keys of an object, in the job's order; none for any other type. They live as long as the
  /// value.
  virtual View<const char* const> keys() const = 0;
};

}  // namespace plait
