// The moves of `pmmh` that follow an approximation's gradient, and their rehearsal.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <Eigen/LU>

#include "plugins/samplers/pmmh/hamiltonian/moves.hpp"
#include "tests/plugins/samplers/pmmh/bare_chain.hpp"
#include "tests/plugins/samplers/pmmh/broken_run.hpp"
#include "tests/support/problems.hpp"

namespace plait::test {
namespace {

/// Moves by a flow that fits badly.
class PoorlyLed final : public Implements<Proposal> {
 public:
  PoorlyLed(const Problem& problem, Filter& filter, bool screens, bool corrects)
      : flow_(2), moves_(problem, filter, flow_), screens_(screens), corrects_(corrects) {
    flow_.centre << 0.5, -0.5;
    flow_.metric.adopt((MatrixXd(2, 2) << 1.5, 0.6, 0.6, 1).finished());
  }

  double propose(View<const double> current, Random& random, View<double> proposed) override {
    const double log_correction = moves_.propose(current, screens_, random, proposed);
    return corrects_ || log_correction == -infinity ? log_correction : 0;
  }

  void set_dimension(std::size_t /*dimension*/) override {}
  void adapt(const Step& /*step*/, const Outcome& /*outcome*/) override {}
  void checkpoint(Archive& /*archive*/) override {}

 private:
  Flow flow_;
  HamiltonianMoves moves_;
  bool screens_;
  bool corrects_;
};

/// Means that are seen through a noise which they share, so that their posterior is normal.
struct SharedNoise {
  static constexpr Eigen::Index rows = 4;

  explicit SharedNoise(Eigen::Index count) : y(rows, count) {
    Random random = {1};
    for (double& each : y.reshaped()) each = 1 + random.normal();
  }

  std::string job() const {
    return fmt::format(
        R"({{"model": {{"plugin": "equations", "text": "parameters {{ m[{0}] ~ normal(0, 1) }}\ninitial {{ x ~ normal(0, 0.3) }}\ntransition {{ x ~ normal(0, 0.3) }}\nobservation {{ for k in 1:{0} {{ y[k] ~ normal(m[k] + x, 1) }} }}"}}}})",
        y.cols());
  }

  std::string csv() const {
    std::string text = "time";
    for (Eigen::Index k = 0; k < y.cols(); ++k) text += fmt::format(",y[{}]", k + 1);
    for (Eigen::Index row = 0; row < rows; ++row) {
      text += fmt::format("\n{}", row);
      for (const double each : y.row(row)) text += fmt::format(",{}", each);
    }
    return text + "\n";
  }

  testing::Evidence check(const Output& output) const {
    const MatrixXd identity = MatrixXd::Identity(y.cols(), y.cols());
    const MatrixXd precision = MatrixXd(identity.array() + 0.3 * 0.3).inverse();
    const MatrixXd covariance = (identity + static_cast<double>(rows) * precision).inverse();
    const VectorXd mean = covariance * (precision * y.colwise().sum().transpose());
    testing::Evidence evidence;
    for (Eigen::Index k = 0; k < y.cols(); ++k)
      output.compare(evidence, fmt::format("m[{}]", k + 1), mean[k], std::sqrt(covariance(k, k)));
    return evidence;
  }

  MatrixXd y;
};

std::string askew_sampler(const std::string& faults) {
  return fmt::format(R"({{"plugin": "pmmh", "filter": {{"plugin": "askew", {}}}}})", faults);
}

}  // namespace

TEST_CASE("Hamiltonian moves are exact with two particles and a poor approximation with a hole") {
  // It is `unknown_toy`, in a form that filter kalman takes.
  Rig rig(
      R"({"model": {"plugin": "equations", "text": "parameters { rho ~ uniform(-1, 1); sd ~ uniform(0.5, 2) }\ninitial { x ~ normal(0.3, 1) }\ntransition { x ~ normal(0.2 + rho * x, 0.7) }\nobservation { y ~ normal(x, sd) }"}})",
      short_series);
  const UnknownGaussianAnswer answer;
  const auto filter = rig.make<Filter>(
      R"({"plugin": "askew", "particles": 2, "power": 2, "slope": -1.5, "limit": 0.6})");
  const auto check = [&](bool screens, bool corrects) {
    PoorlyLed proposal(rig.problem(), *filter, screens, corrects);
    return answer.check(bare_chain(rig, *filter, proposal, corrects ? 150000 : 50000));
  };
  CHECK_EVIDENCE(check(false, true));
  CHECK_EVIDENCE(check(true, true));
  CHECK_REJECTED(check(true, false));
}

TEST_CASE("pmmh learns what its approximation lacks, also beyond thirty parameters") {
  for (const Eigen::Index count : {10, 36}) {
    CAPTURE(count);
    const SharedNoise answer(count);
    const Rig rig(answer.job(), answer.csv());
    // Each mean is too high by over one sd, and the peak is too narrow.
    const Output output = rig.run(askew_sampler(R"("power": 1.3, "slope": 3)"), {4, 1000, 1500});
    CHECK(has_text(output.notes.at("proposal"), "Hamiltonian"));
    CHECK(output["m[1]"].ess_bulk > 600);
    CHECK_EVIDENCE(answer.check(output));
  }
}

TEST_CASE("pmmh fits a mixture if the approximation is too rough to follow") {
  const SharedNoise answer(10);
  const Rig rig(answer.job(), answer.csv());
  const Output output = rig.run(askew_sampler(R"("ripple": 2)"), {4, 1000, 4000});
  CHECK_FALSE(output.notes.contains("proposal"));
  CHECK_EVIDENCE(answer.check(output));
}

TEST_CASE("a rehearsal and the Hamiltonian moves after it resume exactly") {
  const SharedNoise answer(10);
  Rig rig(answer.job(), answer.csv());
  const std::string sampler = askew_sampler(R"("slope": 1)");
  const SavedState unbroken = state_after_search(rig, sampler, false);
  CHECK(unbroken.contains("proposal/flow/angle"));
  CHECK((state_after_search(rig, sampler, true) == unbroken));
}

}  // namespace plait::test
