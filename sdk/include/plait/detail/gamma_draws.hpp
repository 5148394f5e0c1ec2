// Gamma draws on tiles: Marsaglia and Tsang (2000), "A simple method for generating gamma
// variables". Every particle makes one try, and the few that fail are gathered to try again.
#pragma once

#include "plait/detail/chosen_lanes.hpp"
#include "plait/math/streams.hpp"
#include "plait/math/variates.hpp"

namespace plait::detail {

/// Within the bounds of `variates.hpp`, or NaN if it is negative.
template <class Real>
Real bounded_shape(const Real& shape) {
  return select(shape >= 0.0, min(max(shape, Real(least_shape)), Real(greatest_shape)),
                Real(not_a_number));
}

/// A gamma draw of rate 1 is `body * exp(log_shrink)`. The second part may underflow. It is 1
/// unless the shape is below 1, and the body then has a shape greater by 1.
struct GammaParts {
  Tile body;
  Tile log_shrink;
};

/// A try for each particle. In place of `log_shrink` it has the log of its uniform over its chance
/// of acceptance. That is negative if it is accepted, and is then the log of a fresh uniform.
inline GammaParts try_gamma(const Tile& shapes, const Tile& scores, const Tile& uniforms) {
  const Tile centres = Tile::map(
      [](const Pack& shape) { return shape + select(shape < 1.0, Pack(2. / 3), Pack(-1. / 3)); },
      shapes);
  const Tile spreads =
      Tile::map([](const Pack& centre) { return (1. / 3) / sqrt(centre); }, centres);
  const Tile roots = Tile::map(
      [](const Pack& score, const Pack& spread) { return 1.0 + score * spread; }, scores, spreads);
  const auto body = [](const Pack& root, const Pack& centre) {
    return centre * (root * root * root);
  };
  const auto margin = [](const Pack& root, const Pack& centre, const Pack& log_uniform) {
    // The normal's exponent is folded in, so that no large terms cancel at a large shape.
    const Pack t = root - 1.0;
    const Pack rest = log_moderate(root) - t + t * t * (0.5 - t * (1. / 3));
    return select(root > 0.0, log_uniform - 3.0 * centre * rest, Pack(1.0));
  };
  const Tile logs = Tile::map([](const Pack& u) { return log_moderate(u); }, uniforms);
  return {Tile::map(body, roots, centres), Tile::map(margin, roots, centres, logs)};
}

/// Tries again for the listed particles, until each is accepted.
inline void retry_gamma(const Streams& random, const Tile& shapes, LaneList& failed,
                        GammaParts& parts) {
  for (std::uint64_t place = 2; failed.size() > 0; place += 2) {
    failed.close();
    const auto gathered = [&](const Tile& tile, auto function) {
      Tile values = Tile::unset(failed.size());
      for_packs(failed.size(), [&](std::size_t first) {
        store(values.data() + first, function(failed.gather(tile, first)));
      });
      return values;
    };
    const auto uniforms = [&](std::uint64_t which) {
      return gathered(random.states(),
                      [=](const Pack& state) { return uniform_from(state, which); });
    };
    const GammaParts again = try_gamma(gathered(shapes, [](const Pack& shape) { return shape; }),
                                       normal_scores(uniforms(place)), uniforms(place + 1));
    const std::size_t tried = failed.size();
    failed.clear();
    for (std::size_t k = 0; k < tried; ++k) {
      const std::size_t particle = failed[k];
      parts.body.data()[particle] = again.body[k];
      parts.log_shrink.data()[particle] = again.log_shrink[k];
      if (again.log_shrink[k] >= 0) failed.add(particle);
    }
  }
}

[[gnu::noinline]] inline GammaParts draw_gamma_parts(Streams& random, const Tile& given) {
  const Tile shapes = Tile::map([](const Pack& shape) { return bounded_shape(shape); }, given);
  const Tile first_uniforms = random.uniform();
  std::size_t certain = 0;
  while (certain < random.count() && xsimd::all(shapes.reader()(certain) == greatest_shape)) {
    certain += Pack::size;
  }
  // Noise that is switched off would come to this anyway.
  if (certain >= random.count()) return {shapes, 0.0};
  const Tile scores = normal_scores(first_uniforms);
  const Tile uniforms =
      Tile::map([](const Pack& state) { return uniform_from(state, 1); }, random.states());
  GammaParts parts = try_gamma(shapes, scores, uniforms);
  ChosenLanes chosen;
  for_packs(random.count(), [&, margin = parts.log_shrink.reader(), step = random.steps().reader(),
                             shape = shapes.reader()](std::size_t first) {
    chosen.mark(first, margin(first) >= 0.0 && step(first) != 0.0 && shape(first) > 0.0);
  });
  LaneList failed;
  chosen.each([&](std::size_t particle) { failed.add(particle); });
  retry_gamma(random, shapes, failed, parts);
  parts.log_shrink *= Tile::map(
      [](const Pack& shape) { return select(shape < 1.0, 1.0 / shape, Pack(0.0)); }, shapes);
  return parts;
}

}  // namespace plait::detail
