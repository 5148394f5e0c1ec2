// Models whose states are counts or labels.
#include <doctest/doctest.h>

#include "tests/support/kernels.hpp"

namespace plait::test {
namespace {

constexpr const char* herd = R"({"model": "herd"})";
constexpr const char* herd_series = "y\n0.2\n1.4\n";

}  // namespace

TEST_CASE("algorithms that draw states from a normal law refuse counts") {
  Rig rig(herd, herd_series);
  const char* const complaint = R"("size" of model "herd" takes whole numbers)";
  for (const std::string spec :
       {"local", "mcmc-move", R"({"plugin": "embedded-hmm", "mean": 1, "sd": 1})"}) {
    CAPTURE(spec);
    CHECK(has_text(input_error([&] { rig.make<Filter>(spec); }), complaint));
  }
  for (const std::string spec : {"multiple-try", "sd-pmh"}) {
    CAPTURE(spec);
    CHECK(has_text(input_error([&] { rig.make<Kernel>(spec); }), complaint));
  }
  CHECK(has_text(input_error([&] { rig.make<Sampler>("p-mtm"); }), complaint));
}

TEST_CASE("filters that draw states from a normal law refuse labels") {
  Rig rig(R"({"model": {"plugin": "hidden-markov", "categories": 2}})", "y\n0\n1\n");
  for (const std::string spec :
       {"local", "mcmc-move", R"({"plugin": "embedded-hmm", "mean": 1, "sd": 1})"}) {
    CAPTURE(spec);
    CHECK(has_text(input_error([&] { rig.make<Filter>(spec); }), "takes whole numbers"));
  }
}

TEST_CASE("the kernels that are offered for counts give their exact posterior") {
  double total = 0;
  std::array<double, 2> sums = {};
  for (int first = 0; first < 20; ++first) {
    for (int second = 0; second < 20; ++second) {
      const double rate = 0.5 + first / 2.0;
      const double weight = std::pow(0.5, first) / std::tgamma(first + 1) * std::exp(-rate) *
                            std::pow(rate, second) / std::tgamma(second + 1) *
                            std::exp(-(std::pow(0.2 - first, 2) + std::pow(1.4 - second, 2)) / 2);
      total += weight;
      sums[0] += weight * first;
      sums[1] += weight * second;
    }
  }
  Rig rig(herd, herd_series);
  for (const std::string spec :
       {"single-site", R"({"plugin": "conditional-filter", "particles": 2})"}) {
    CAPTURE(spec);
    PathCycle cycle(rig, {spec});
    std::vector<double> path = {0, 1};
    std::array<testing::Tally, 2> means;
    for (std::size_t run = 0; run < 200; ++run) {
      std::array<testing::Tally, 2> batch;
      for (std::size_t step = 0; step < 500; ++step) {
        cycle(path);
        for (std::size_t t = 0; t < 2; ++t) batch[t].add(path[t]);
      }
      for (std::size_t t = 0; t < 2; ++t) means[t].add(batch[t].mean());
    }
    testing::Evidence evidence;
    for (std::size_t t = 0; t < 2; ++t) {
      evidence.compare("the mean on row " + std::to_string(t), means[t], sums[t] / total);
    }
    CHECK_EVIDENCE(evidence);
  }
}

}  // namespace plait::test
