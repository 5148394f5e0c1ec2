#pragma once

#include <algorithm>

#include "plait/testing/conformance.hpp"
#include "tests/support/problems.hpp"

namespace plait::test {

inline std::vector<std::unique_ptr<Kernel>> make_cycle(Rig& rig,
                                                       const std::vector<std::string>& specs,
                                                       const Problem& problem) {
  std::vector<std::unique_ptr<Kernel>> kernels;
  kernels.reserve(specs.size());
  for (const std::string& spec : specs) kernels.push_back(rig.make<Kernel>(spec, problem));
  return kernels;
}

/// `testing::check_kernels` on the kernels with these specs, applied in turn.
inline testing::Evidence check_cycle(Rig& rig, const std::vector<std::string>& specs,
                                     std::size_t copies = 10000) {
  Random random = random_for(specs.front() + specs.back());
  const auto make = [&](const Problem& problem) { return make_cycle(rig, specs, problem); };
  return testing::check_kernels(rig.problem(), make, copies, random);
}

/// Applies kernels in turn to a path, at the rig's fixed parameters.
class PathCycle {
 public:
  PathCycle(Rig& rig, const std::vector<std::string>& specs)
      : kernels_(make_cycle(rig, specs, rig.problem())),
        parameters_(rig.parameters()),
        random_(random_for(specs.front() + specs.back())) {}

  void operator()(View<double> path) {
    if (!std::ranges::equal(path, last_)) ++revision_;
    ChainState state = {{}, parameters_, path, revision_};
    for (const auto& kernel : kernels_) kernel->apply({}, random_, state);
    revision_ = state.revision;
    last_.assign(path.begin(), path.end());
  }

 private:
  std::vector<std::unique_ptr<Kernel>> kernels_;
  std::vector<double> parameters_;
  Random random_;
  std::vector<double> last_;
  std::uint64_t revision_ = 0;
};

/// `testing::check_invariance` on these kernels, for `scalar_gaussian`, `toy_gaussian` or
/// `vector_gaussian` with its series.
inline testing::Evidence check_path_cycle(const std::string& job,
                                          const std::vector<std::string>& specs,
                                          std::size_t copies = 5000) {
  const char* const series = job == vector_gaussian ? vector_series : short_series;
  Rig rig(job, series);
  const Rig linear(job == toy_gaussian ? scalar_gaussian : job, series);
  PathCycle cycle(rig, specs);
  Random random = random_for("starts");
  return testing::check_invariance(std::ref(cycle), {linear.problem(), linear.parameters()}, copies,
                                   random);
}

}  // namespace plait::test
