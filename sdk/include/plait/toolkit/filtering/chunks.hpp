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

  bool has_threads() const { return parallel_ != nullptr; }

  /// Calls `task(first, count)` for each chunk, or else for parts of the size given.
  template <class Task>
  void each(std::size_t particles, const Task& task, std::size_t part = size) const {
    const std::size_t parts = (particles + part - 1) / part;
    const auto chunk = [&](std::size_t index) {
      task(index * part, std::min(part, particles - index * part));
    };
    if (parallel_ == nullptr || parts <= 1) {
      for (std::size_t index = 0; index < parts; ++index) chunk(index);
      return;
    }
    const auto call = [](const void* state, std::size_t index) {
      (*static_cast<decltype(&chunk)>(state))(index);
    };
    parallel_->run(parts, call, &chunk);
  }

 private:
  const Parallel* parallel_ = nullptr;
};

}  // namespace plait
