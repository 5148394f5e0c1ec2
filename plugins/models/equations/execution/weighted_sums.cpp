// The rows of a coupling, on tiles.
#include "execution/packs.hpp"

namespace plait::equations {
namespace {

/// For so many packs from `first`, whose sums stay in registers.
template <bool of_differences, std::size_t packs>
void add_weighted(const Call& call, const Frame& frame, std::size_t first) {
  const PackReader start(frame, call.inputs[0]);
  std::array<Pack, packs> sums;
  for (std::size_t k = 0; k < packs; ++k) sums[k] = start(first + k * Pack::size);
  for (std::size_t input = 1; input < call.inputs.size(); input += of_differences ? 3 : 2) {
    const Pack weight = *frame.at(call.inputs[input]);
    const double* const values = frame.at(call.inputs[input + 1]) + first;
    const double* const less = of_differences ? frame.at(call.inputs[input + 2]) + first : nullptr;
#pragma GCC unroll 8
    for (std::size_t k = 0; k < packs; ++k) {
      Pack value = load(values + k * Pack::size);
      if constexpr (of_differences) value -= load(less + k * Pack::size);
      sums[k] = weight * value + sums[k];
    }
  }
  double* const target = frame.target(call.results[0]) + first;
#pragma GCC unroll 8
  for (std::size_t k = 0; k < packs; ++k) store(target + k * Pack::size, sums[k]);
}

/// Eight sums at once hide the latency of an addition. What is left takes four, two and one.
template <bool of_differences, std::size_t packs = 8>
void add_weighted_from(const Call& call, const Frame& frame, std::size_t first) {
  for (; first + (packs - 1) * Pack::size < frame.count; first += packs * Pack::size)
    add_weighted<of_differences, packs>(call, frame, first);
  if constexpr (packs > 1) add_weighted_from<of_differences, packs / 2>(call, frame, first);
}

}  // namespace

void add_weighted_values(const Call& call, const Frame& frame) {
  add_weighted_from<false>(call, frame, 0);
}

void add_weighted_differences(const Call& call, const Frame& frame) {
  add_weighted_from<true>(call, frame, 0);
}

}  // namespace plait::equations
