// The order in which states are reported. It must go by something in which they differ: draws that
// are sorted by two equal means mix the states up, and every chain agrees on the mixture.
#pragma once

#include "emission.hpp"

namespace plait::hidden_markov {

/// A *key* is one of a state's emission parameters. Each pair of neighbouring states has one. The
/// states are sorted by the first of the keys, cut between the pairs that have that key, and each
/// piece is then sorted likewise.
class StateOrder {
 public:
  /// With "auto", a quick fit by maximum likelihood shows which keys tell the states apart, unless
  /// the order is not `needed`. The emission must outlive this.
  StateOrder(const Options& option, const Emission& emission, View<const Row> rows, bool needed);

  /// `values` are those of the emission's parameters.
  void sort(const double* values, std::size_t* order) const;

  /// Whether the first key orders them all.
  bool usual() const;

  /// As the option `order` takes it.
  std::string json() const;

 private:
  void sort(const double* values, View<std::size_t> states, const std::size_t* keys) const;

  const Emission& emission_;
  std::vector<std::size_t> keys_;
};

}  // namespace plait::hidden_markov
