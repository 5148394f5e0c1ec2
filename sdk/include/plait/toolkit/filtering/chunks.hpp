#pragma once

#include <algorithm>

#include "plait/abi/context.hpp"
#include "plait/abi/parallel.hpp"

namespace plait {

/// Cuts work on many particles into chunks, which the host's threads share if it offers any. The
/// cuts depend on the number of particles alone, so results do not depend on the threads.
class Chunks {
 public:
  static constexpr std::size_t size = 16384;

  Chunks() = default;
  explicit Chunks(const Context& context) : parallel_(find<Parallel>(context)) {}

  static std::size_t count(std::size_t particles) { return (particles + size - 1) / size; }

  /// Calls `task(first, count)` for each chunk.
  template <class Task>
  void each(std::size_t particles, const Task& task) const {
    const auto chunk = [&](std::size_t index) {
      task(index * size, std::min(size, particles - index * size));
    };
    if (parallel_ == nullptr || particles <= size) {
      for (std::size_t index = 0; index < count(particles); ++index) chunk(index);
      return;
    }
    const auto call = [](const void* state, std::size_t index) {
      (*static_cast<decltype(&chunk)>(state))(index);
    };
    parallel_->run(count(particles), call, &chunk);
  }

 private:
  const Parallel* parallel_ = nullptr;
};

}  // namespace plait
