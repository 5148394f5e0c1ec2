#pragma once

#include "execution/frame.hpp"
#include "plait/math/pack.hpp"

namespace plait::equations {

/// Reads a register of either kind, a pack at a time.
class PackReader {
 public:
  PackReader(const Frame& frame, Register place)
      : values_(frame.at(place)), is_shared_(place.is_shared) {}

  Pack operator()(std::size_t first) const {
    return is_shared_ ? Pack(*values_) : load(values_ + first);
  }
  double operator[](std::size_t particle) const { return values_[is_shared_ ? 0 : particle]; }

 private:
  const double* values_;
  bool is_shared_;
};

inline void copy_register(const Frame& frame, Register source, double* target) {
  const PackReader read(frame, source);
  for_packs(frame.count, [=](std::size_t first) { store(target + first, read(first)); });
}

inline Pack::batch_bool_type is_number(const Pack& x) {
  return x <= x;  // NOLINT(misc-redundant-expression): only NaN fails it.
}

}  // namespace plait::equations
