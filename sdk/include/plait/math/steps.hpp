// Cuts the time between two rows into equal steps.
#pragma once

#include <algorithm>
#include <cmath>

#include "plait/abi/data.hpp"
#include "plait/abi/interface.hpp"

namespace plait {

/// The fewest equal steps, none longer than `longest`, that cover `elapsed`. A step may be too long
/// by a millionth, since times in files are rounded. Throws `InputError` beyond a billion steps.
inline std::size_t step_count(double elapsed, double longest) {
  const double quotient = elapsed / longest;
  if (!(longest > 0 && quotient < 1e9)) {
    throw InputError(
        "the model's step must be positive, and at least a billionth of the gap between two rows. "
        "Give the step and the data's times in the same unit.");
  }
  if (elapsed <= 0) return 0;
  return static_cast<std::size_t>(std::max(1.0, std::ceil(quotient * (1 - 1e-6))));
}

struct Substep {
  double time;  ///< At its start.
  double dt;
};

/// The steps from the row before to `row`: `for (const auto [time, dt] : Substeps(row, 0.25))`.
class Substeps {
 public:
  Substeps(const Row& row, double longest)
      : count_(step_count(row.elapsed, longest)),
        first_{row.time - row.elapsed, row.elapsed / static_cast<double>(count_)} {}

  struct Iterator {
    Substep first;
    std::size_t index;

    Substep operator*() const {
      return {first.time + static_cast<double>(index) * first.dt, first.dt};
    }
    void operator++() { ++index; }
    bool operator==(const Iterator& other) const { return index == other.index; }
  };

  Iterator begin() const { return {first_, 0}; }
  Iterator end() const { return {first_, count_}; }

 private:
  std::size_t count_;
  Substep first_;
};

}  // namespace plait
