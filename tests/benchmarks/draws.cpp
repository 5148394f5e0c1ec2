// Draws on tiles, over the same draws one at a time. Each particle has arguments of its own.
#include "plait/math/draws.hpp"

#include "tests/benchmarks/ratio.hpp"
#include "tests/support/rig.hpp"

namespace plait::test {
namespace {

/// `draw(random, level)` is run at levels within a half of the benchmark's, which is in tenths.
template <class Draw>
void tile_over_single(benchmark::State& state, Draw draw) {
  constexpr std::size_t count = 144;
  constexpr int rounds = 500;
  Random random = random_for("draws");
  std::array<double, count> levels;
  for (double& level : levels) {
    level = static_cast<double>(state.range(0)) / 10 * (0.5 + random.uniform());
  }
  Streams streams(levels.data(), count);
  const Tile tile = Tile::load(levels.data(), count);
  const auto tiles = [&] {
    for (int round = 0; round < rounds; ++round) benchmark::DoNotOptimize(draw(streams, tile)[0]);
  };
  const auto singles = [&] {
    for (int round = 0; round < rounds; ++round) {
      for (const double level : levels) benchmark::DoNotOptimize(draw(random, level));
    }
  };
  compare(state, {tiles, count * rounds}, {singles, count * rounds});
}

void at_three_levels(benchmark::internal::Benchmark* each) { each->Arg(1)->Arg(20)->Arg(10000); }

BENCHMARK_CAPTURE(tile_over_single, binomial, [](auto& random, const auto& mean) {
  return draw_binomial(random, 1e4, mean * 1e-4);
}) -> Apply(at_three_levels);
BENCHMARK_CAPTURE(tile_over_single, poisson, [](auto& random, const auto& mean) {
  return draw_poisson(random, mean);
}) -> Apply(at_three_levels);
BENCHMARK_CAPTURE(tile_over_single, gamma, [](auto& random, const auto& shape) {
  return draw_gamma(random, shape);
}) -> Apply(at_three_levels);

}  // namespace
}  // namespace plait::test
