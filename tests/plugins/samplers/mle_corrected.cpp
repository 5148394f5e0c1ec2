// The route of mle that climbs an approximation, and corrects it by particles.
#include <nlohmann/json.hpp>

#include "plugins/samplers/common/correction.hpp"
#include "tests/cli/fits.hpp"

namespace plait::test {
namespace {

/// A noisy autoregression, whose exact maximum comes from the Kalman filter.
class Autoregression : public Project {
 public:
  Autoregression() : Project(R"({"model": "m.plait", "data": "data.csv", "checks": false})") {
    write("m.plait", R"(
        parameters { mean ~ normal(0, 2); phi ~ uniform(-1, 1); sd ~ log_normal(0, 1) }
        initial { x ~ normal(0, 1) }
        transition { x ~ normal(phi * x, sd) }
        observation { y ~ normal(mean + x, 1) })");
    double x = 0;
    write("data.csv", column_of(80, [&](double row) {
            x = 0.5 * x + 1.2 * wiggle(row);
            return 1 + x + wiggle(row + 100);
          }));
  }

  analyses::Estimate maximum_by(const std::string& filter, const std::string& flags = "") {
    said = succeeds(fmt::format(
        R"(plait run job.json --set 'sampler={{"plugin": "mle", "filter": {}}}' --chains 2 )"
        "--seed {} --out out --force {}",
        filter, seed(), flags));
    return Fit(*this).summary.search.value().maximum.value();
  }

  Result said;
};

/// In standard errors of `right`.
double largest_gap(const analyses::Estimate& found, const analyses::Estimate& right) {
  double largest = 0;
  for (std::size_t k = 0; k < right.names.size(); ++k) {
    largest = std::max(largest, std::abs(found.values.at(k) - right.values[k]) /
                                    right.standard_error(right.names[k]));
  }
  return largest;
}

}  // namespace

TEST_CASE("a correction recovers a quadratic, has its own gradient, and levels off far away") {
  const PeakFrame frame = {VectorXd::Ones(3), 2 * MatrixXd::Identity(3, 3)};
  const auto truth = [](const VectorXd& x) { return 5 + x[0] - 3 * x[1] * x[2]; };
  Random random = random_for("soundings");
  std::vector<Sounding> soundings(200, {Site(3)});
  for (auto& [site, error] : soundings) {
    for (double& each : site.coordinates) each = 1 + random.normal() / 2;
    site.log_density = -site.coordinates.squaredNorm();
    error = truth(site.coordinates) + 0.1 * random.normal();
  }
  const Correction beside(frame, soundings);
  const Correction alone = Correction::standing_alone(frame, soundings);
  const VectorXd near = Eigen::Vector3d(1.4, 0.7, 1.5);
  CHECK(std::abs(beside.value(near) - truth(near)) < 0.15);
  CHECK(std::abs(alone.value(near) - truth(near) + near.squaredNorm()) < 0.15);
  CHECK(std::abs(beside.value(1e6 * near) - beside.value(1e3 * near)) < 0.1);
  for (const Correction& correction : {beside, alone}) {
    for (const VectorXd& at : {near, VectorXd(2.3 * near)}) {
      VectorXd gradient = VectorXd::Zero(3);
      correction.add_gradient(at, gradient);
      for (Eigen::Index k = 0; k < 3; ++k) {
        const VectorXd step = 1e-6 * VectorXd::Unit(3, k);
        const double rise = correction.value(at + step) - correction.value(at - step);
        CHECK(std::abs(rise / 2e-6 - gradient[k]) < 1e-5);
      }
    }
  }
}

TEST_CASE("mle: particles carry a poor approximation's maximum to the true one, and say so") {
  Autoregression project;
  const analyses::Estimate right = project.maximum_by(R"("kalman")");
  for (const std::string fault : {R"("power": 1.6, "slope": 9)", R"("slope": 5, "ripple": 1)"}) {
    CAPTURE(fault);
    const analyses::Estimate found =
        project.maximum_by(fmt::format(R"({{"plugin": "askew", {}}})", fault));
    CHECK(largest_gap(found, right) < 0.5);
    CHECK(std::abs(found.log_likelihood - right.log_likelihood) < 0.35);
    for (const std::string& name : right.names) {
      CAPTURE(name);
      CHECK(std::abs(std::log(found.standard_error(name) / right.standard_error(name))) < 0.3);
    }
    CHECK_SAYS(project.said.out, "corrected by particles");
    CHECK_SAYS(project.said.out, "the approximation's maximum is");
  }
  project.maximum_by(R"({"plugin": "askew", "slope": 9})");
  CHECK_SAYS(project.said.out, "standard errors");
  analyses::Estimate uncorrected = right;
  const auto summary = nlohmann::json::parse(project.read("out/summary.json"));
  for (std::size_t k = 0; k < right.names.size(); ++k)
    uncorrected.values[k] = summary.at("uncorrected").at("parameters").at(right.names[k]);
  CHECK(largest_gap(uncorrected, right) > 1);
}

TEST_CASE("mle: with no approximation at its starts, it goes on by iterated filtering") {
  Autoregression project;
  const analyses::Estimate right = project.maximum_by(R"("kalman")");
  const analyses::Estimate found = project.maximum_by(R"({"plugin": "askew", "limit": -100})");
  CHECK_SAYS(project.said.out, "iterated filtering");
  CHECK(found.log_likelihood > right.log_likelihood - 1);
}

TEST_CASE("mle: the corrected search is the same on two threads, and when it is resumed") {
  Autoregression project;
  const std::string filter = R"({"plugin": "askew", "slope": 9})";
  project.maximum_by(filter, "--draws 30 --threads 1");
  const std::string unbroken = project.read("out/draws.csv");
  project.maximum_by(filter, "--draws 2 --threads 2");
  for (const int draws : {6, 7, 30})
    project.succeeds(fmt::format("plait resume out --draws {}", draws));
  CHECK(project.read("out/draws.csv") == unbroken);
}

}  // namespace plait::test
