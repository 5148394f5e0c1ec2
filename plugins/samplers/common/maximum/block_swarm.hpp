#pragma once

#include <memory>

#include "consensus.hpp"
#include "swarm.hpp"

namespace plait {

/// Which of a problem's free parameters each block holds.
struct BlockHoldings {
  struct Share {
    std::vector<std::size_t> coordinates;
    std::vector<std::size_t> terms;  ///< The parameters that those set.
  };

  BlockHoldings(const Problem& problem, const BlockedPass& filter);

  std::size_t partition;
  std::vector<BlockMembers> members;
  Share shared;  ///< Each block has a copy of these.
  std::vector<Share> own;
};

/// A section for each block: its copy of the shared coordinates, and then its own.
class BlockSwarm final : public Swarm {
 public:
  BlockSwarm(const Context& context, const Problem& problem, const BlockHoldings& holdings);

 private:
  /// What turns one section's columns into values.
  struct Translation {
    BlockHoldings::Share held;
    Coordinates coordinates;
    std::size_t first_value;
  };

  void make_room() override;
  void move(const Row& row, std::size_t first, const ConstBlock& noise) override;
  std::vector<double> parameters_of(std::size_t section, std::size_t particle) const override;
  void end_row(const Row& row) override { consensus_.pull(positions_, row.index == 0); }

  std::vector<Translation> translations_;
  std::size_t value_count_ = 0;
  std::vector<double> fixed_values_;
  std::vector<std::size_t> sources_;  ///< See `Places::with_local_parameters`.
  std::unique_ptr<LocalParameters> local_;
  Consensus consensus_;
  Buffer<> value_room_;
  Block values_;
  std::vector<Buffer<>> scratch_;  ///< For each part, room for whole positions and parameters.
};

}  // namespace plait
