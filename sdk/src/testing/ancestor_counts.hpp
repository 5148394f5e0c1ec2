// What the checks of resampling and of coupling both count.
#pragma once

#include <array>
#include <map>
#include <numeric>
#include <vector>

#include "plait/abi/coupling.hpp"
#include "plait/testing/evidence.hpp"

namespace plait::testing {

/// The number of children of each particle, over many draws.
class Families {
 public:
  Families(View<const double> weights, View<const Index> ancestors)
      : weights_(weights), ancestors_(ancestors), sizes_(weights.size()) {}
  explicit Families(const Resampled& system)
      : Families({system.particles.weights, system.particles.count()}, system.ancestors) {}

  void add() {
    std::vector<double> sizes(sizes_.size());
    for (std::size_t k = 0; k < padded<Index>(ancestors_.size()) && valid_; ++k) {
      const auto ancestor = static_cast<std::size_t>(ancestors_.data()[k]);
      valid_ = ancestor < sizes.size();
      if (!valid_ || k >= ancestors_.size()) continue;
      valid_ = weights_[ancestor] > 0;
      ++sizes[ancestor];
    }
    for (std::size_t i = 0; i < sizes.size(); ++i) sizes_[i].add(sizes[i]);
    ++runs_;
  }

  void compare(const std::string& whose, Evidence& evidence) const {
    evidence.require("each ancestor " + whose + " is a particle with some weight", valid_);
    const double total = std::accumulate(weights_.begin(), weights_.end(), 0.0);
    const std::string stem = "the mean number of children " + whose + " of particle ";
    for (std::size_t i = 0; i < sizes_.size(); ++i) {
      const double share = weights_[i] / total;
      // A count that seldom changes has an error of a few runs, which its own spread does not show.
      evidence.compare(stem + std::to_string(i + 1), sizes_[i].mean(),
                       sizes_[i].standard_error() + 3 / runs_,
                       share * static_cast<double>(ancestors_.size()));
    }
  }

 private:
  View<const double> weights_;
  View<const Index> ancestors_;
  std::vector<Tally> sizes_;
  double runs_ = 0;
  bool valid_ = true;
};

/// How often each outcome came from each of two ways to draw, which were tried equally often.
class Outcomes {
 public:
  void add(std::size_t way, View<const Index> list, View<const Index> more = {}) {
    std::vector<Index> outcome(list.begin(), list.end());
    outcome.insert(outcome.end(), more.begin(), more.end());
    ++counts_[outcome][way];
  }

  void compare(const std::string& what, Evidence& evidence) const {
    for (const auto& [outcome, both] : counts_) {
      std::string words = what + ", the count of";
      for (const Index index : outcome) words.append(" ").append(std::to_string(index));
      evidence.compare(words, both[1], std::sqrt(both[0] + both[1]), both[0]);
    }
  }

 private:
  std::map<std::vector<Index>, std::array<double, 2>> counts_;
};

}  // namespace plait::testing
