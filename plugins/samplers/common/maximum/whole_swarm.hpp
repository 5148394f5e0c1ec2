#pragma once

#include "swarm.hpp"

namespace plait {

/// A swarm of one section, whose columns are the problem's coordinates.
class WholeSwarm final : public Swarm {
 public:
  WholeSwarm(const Context& context, const Problem& problem);

 private:
  /// Derived values are stored for this many particles at once, which fill a line of the cache.
  static constexpr std::size_t batch_size = 8;

  void make_room() override;
  void move(const Row& row, std::size_t first, const ConstBlock& noise) override;
  std::vector<double> parameters_of(std::size_t section, std::size_t particle) const override;
  void derive(std::size_t first, std::size_t count, std::vector<double>& entries);

  Buffer<> value_room_;
  Block values_;
  /// For each part, the parameters and derived values of a batch, in turn.
  std::vector<std::vector<double>> entries_;
};

}  // namespace plait
