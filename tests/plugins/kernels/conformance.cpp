#include "plait/testing/conformance.hpp"

#include <doctest/doctest.h>

#include "plait/abi/prior.hpp"
#include "plait/plugin.hpp"
#include "tests/support/kernels.hpp"

namespace plait::test {
namespace {

/// Accepts whatever it proposes: the prior is right, and the data are ignored.
class IgnoresTheData final : public Implements<Kernel> {
 public:
  explicit IgnoresTheData(const Prior& prior) : prior_(prior) {}
  bool moves_path() const override { return false; }
  bool moves_parameter(std::size_t /*term*/) const override { return true; }
  void apply(const Step& /*step*/, Random& random, ChainState& state) override {
    prior_.draw_start(random, state.position);
    prior_.constrain(state.position, state.parameters);
  }
  void record(Recorder& /*recorder*/) override {}
  void checkpoint(Archive& /*archive*/) override {}

 private:
  const Prior& prior_;
};

}  // namespace

TEST_CASE("every kernel leaves the joint law of parameters and path invariant") {
  Rig volatility(conjugate_volatility, short_series);
  Rig gaussian(unknown_gaussian, short_series);
  const std::vector<std::string> names = plugin_names("kernel");
  REQUIRE(names.size() >= 15);
  for (const std::string& name : names) {
    CAPTURE(name);
    std::string spec = R"({"plugin": ")" + name + R"(", "particles": 2})";
    const auto fits = [&](Rig& rig) {
      return input_error([&] { rig.make<Kernel>(spec); }) == "no error";
    };
    if (!fits(volatility) && !fits(gaussian)) spec = name;
    CHECK_EVIDENCE(check_cycle(fits(volatility) ? volatility : gaussian, {spec}, 4000));
  }
}

TEST_CASE("particle Gibbs leaves the joint law of parameters and path invariant") {
  for (const char* job : {unknown_gaussian, unknown_volatility}) {
    Rig rig(job, short_series);
    CHECK_EVIDENCE(
        check_cycle(rig, {"metropolis", R"({"plugin": "conditional-filter", "particles": 2})"}));
  }
}

TEST_CASE("metropolis moves only the parameters that it names") {
  Rig rig(unknown_volatility, short_series);
  const std::string spec = R"({"plugin": "metropolis", "parameters": ["beta", "phi"],
      "proposal": {"plugin": "independence", "mean": 0.5, "sd": 1}})";
  CHECK_EVIDENCE(check_cycle(rig, {spec}));
  CHECK_FALSE(rig.make<Kernel>(spec)->moves_parameter(1));
  CHECK(input_error([&] { rig.make<Kernel>(R"({"plugin": "metropolis", "parameters": "mu"})"); }) ==
        R"(kernel.parameters: "mu" is not a free parameter. Those are: phi, sigma, beta.)");
}

TEST_CASE("the kernel check rejects a kernel that ignores the data") {
  const Rig rig(unknown_volatility, short_series);
  Random random = random_for("ignores");
  const auto make = [](const Problem& problem) {
    std::vector<std::unique_ptr<Kernel>> kernels;
    kernels.push_back(std::make_unique<IgnoresTheData>(*problem.prior));
    return kernels;
  };
  CHECK_REJECTED(testing::check_kernels(rig.problem(), make, 2000, random));
}

}  // namespace plait::test
