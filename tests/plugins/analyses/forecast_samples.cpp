// Whole paths of a forecast, and their totals.
#include <Eigen/Dense>

#include "plait/testing/evidence.hpp"
#include "plait/toolkit/text/dates.hpp"
#include "tests/plugins/analyses/written_tables.hpp"

namespace plait::test {
namespace {

/// Eight days of data to Tuesday 2024-03-05, from a state that drifts by `mu`. Data and future are
/// jointly normal, also if `mu` has a normal prior.
class Drifting : public Written {
 public:
  static constexpr int rows = 8;
  static constexpr int steps = 5;
  static constexpr std::array<double, rows> data = {0.3, 1.1, 0.6, 1.9, 1.2, 2.4, 1.7, 3.1};

  /// `extra` joins the state's mean.
  explicit Drifting(const std::string& extra = "")
      : Written(fmt::format(R"(parameters {{ mu ~ normal(0, 1) }}
            initial {{ x ~ normal(0, 1) }}
            transition {{ x ~ normal(mu + 0.8 * x{}, 0.5) }}
            observation {{ y ~ normal(x, 0.7) }}
            derived {{ twice = 2 * x }})",
                            extra),
                table(), R"(, "checks": false)") {}

  struct Law {
    Eigen::VectorXd mean;
    Eigen::MatrixXd covariance;
  };

  /// Of the next observations, under this normal prior of `mu`.
  static Law exact(double mean, double variance) {
    constexpr int all = rows + steps;
    const auto reach = [](double rate, Eigen::Index row) {
      return (1 - std::pow(rate, row)) / (1 - rate);
    };
    const Eigen::VectorXd drift =
        Eigen::VectorXd::NullaryExpr(all, [&](Eigen::Index row) { return reach(0.8, row); });
    const Eigen::MatrixXd joint =
        Eigen::MatrixXd::NullaryExpr(all, all, [&](Eigen::Index i, Eigen::Index j) {
          const Eigen::Index first = std::min(i, j);
          return std::pow(0.8, std::abs(i - j)) *
                     (std::pow(0.64, first) + 0.25 * reach(0.64, first)) +
                 variance * drift[i] * drift[j] + (i == j ? 0.49 : 0);
        });
    const Eigen::MatrixXd gain =
        joint.topLeftCorner(rows, rows).ldlt().solve(joint.topRightCorner(rows, steps)).transpose();
    return {mean * drift.tail(steps) +
                gain * (Eigen::VectorXd::Map(data.data(), rows) - mean * drift.head(rows)),
            joint.bottomRightCorner(steps, steps) - gain * joint.topRightCorner(rows, steps)};
  }

  /// A column for each draw.
  Eigen::MatrixXd samples(const std::string& flags = "") const {
    succeeds(
        fmt::format("plait forecast out --steps {} --samples 2000 --names y {}", steps, flags));
    const std::vector<double> values = values_in(read("out/forecast_samples.csv"), "value");
    return Eigen::MatrixXd::Map(values.data(), std::ssize(values) / 2000, 2000);
  }

 private:
  static std::string table() {
    std::string csv = "date,y\n";
    for (int row = 0; row < rows; ++row)
      csv +=
          fmt::format("{},{}\n", iso_date(calendar_day(2024, 2, 27).value() + row), data.at(row));
    return csv;
  }
};

/// Neighbouring draws may share a start or come from one chain, so errors are those of batches.
testing::Evidence joint_evidence(const Eigen::MatrixXd& samples, const Drifting::Law& law) {
  constexpr Eigen::Index batch = 20;
  testing::Evidence evidence;
  const auto compare = [&](const std::string& what, const Eigen::VectorXd& values, double exact) {
    testing::Tally tally;
    for (Eigen::Index first = 0; first < values.size(); first += batch)
      tally.add(values.segment(first, batch).mean());
    evidence.compare(what, tally, exact);
  };
  const Eigen::MatrixXd gaps = samples.colwise() - law.mean;
  for (Eigen::Index i = 0; i < gaps.rows(); ++i) {
    compare(fmt::format("mean {}", i), gaps.row(i), 0);
    for (Eigen::Index j = 0; j <= i; ++j) {
      compare(fmt::format("covariance {} {}", i, j), gaps.row(i).cwiseProduct(gaps.row(j)),
              law.covariance(i, j));
    }
  }
  return evidence;
}

/// The same marginals, with each horizon's from another draw.
Eigen::MatrixXd with_paths_cut(const Eigen::MatrixXd& samples) {
  return Eigen::MatrixXd::NullaryExpr(
      samples.rows(), samples.cols(),
      [&](Eigen::Index i, Eigen::Index j) { return samples(i, (j + 333 * i) % samples.cols()); });
}

void check_joint_law(const Eigen::MatrixXd& samples, const Drifting::Law& law) {
  const testing::Evidence evidence = joint_evidence(samples, law);
  CHECK_MESSAGE(evidence.holds(), evidence.verdict());
  CHECK_FALSE(joint_evidence(with_paths_cut(samples), law).holds());
}

/// A count of 1 on every day, and one of 7 in a column that only every seventh row reports.
class Steady : public Written {
 public:
  /// The data run from Monday 2024-01-01, and end with `last_lines`.
  explicit Steady(int days, const std::string& last_lines = "")
      : Written(R"(initial { day = 1 }
            transition { day += 1 }
            observation { daily ~ binomial(1, 1); weekly ~ binomial(7, 1) })",
                table(days) + last_lines, R"(, "checks": false)") {
    succeeds("plait run job.json --out out");
  }

 private:
  static std::string table(int days) {
    std::string csv = "date,daily,weekly\n";
    for (int day = 0; day < days; ++day)
      csv += iso_date(calendar_day(2024, 1, 1).value() + day) + (day % 7 == 3 ? ",1,7\n" : ",1,\n");
    return csv;
  }
};

}  // namespace

TEST_CASE("a forecast's samples have the exact joint law, after a posterior or fixed parameters") {
  const Drifting project;
  for (const char* flags : {"", " --set sampler.states=false"}) {
    project.succeeds(
        fmt::format("plait run job.json --out out --force --sampler nuts --draws 2000{}", flags));
    const Eigen::MatrixXd samples = project.samples();
    check_joint_law(samples, Drifting::exact(0, 1));
    CHECK_FALSE(joint_evidence(samples, Drifting::exact(0.5, 0)).holds());
  }
  project.refuses("forecast out --steps 1 --draw-parameters", {"found a maximum"});
  project.succeeds("plait run job.json --out out --force --set parameters.mu=0.2 --draws 3");
  check_joint_law(project.samples(), Drifting::exact(0.2, 0));
}

TEST_CASE("a forecast draws the last state with particles where no filter is exact") {
  const Drifting project(" + 1e-12 * sin(x)");
  project.succeeds("plait run job.json --out out --set parameters.mu=0.2 --draws 3");
  check_joint_law(project.samples(), Drifting::exact(0.2, 0));
  project.succeeds(
      "plait run job.json --out out --force --sampler pmmh --draws 4000 --set "
      "sampler.states=false");
  check_joint_law(project.samples(), Drifting::exact(0, 1));

  INFO("one processor gives the same paths");
  project.succeeds(
      "cp out/forecast_samples.csv all.csv && taskset -c $(taskset -cp $$ | sed 's/.*[ ,-]//') "
      "plait forecast out --steps 5 --samples 2000 --names y && cmp all.csv "
      "out/forecast_samples.csv");
}

TEST_CASE("after a maximum, a forecast holds the parameters there or draws them, and says which") {
  const Drifting project;
  project.succeeds("plait run job.json --out out --sampler mle --chains 1");
  const double estimate = values_in(project.read("out/draws.csv"), "mu").back();
  // The likelihood is normal in mu, so its approximation is the posterior under a flat prior.
  const Drifting::Law flat = Drifting::exact(0, 1e6);
  const Eigen::MatrixXd held = project.samples();
  check_joint_law(held, Drifting::exact(estimate, 0));
  CHECK_FALSE(joint_evidence(held, flat).holds());
  check_joint_law(project.samples("--draw-parameters"), flat);
  const auto plain = project.succeeds("plait forecast out --steps 1");
  CHECK(plain.out == project.read("out/forecast.csv"));
  CHECK(has_text(plain.err, "leave out their uncertainty"));
  CHECK(has_text(project.succeeds("plait forecast out --steps 1 --draw-parameters").err,
                 "include their uncertainty"));
}

TEST_CASE("a week's total has its exact law, with the days that the data already have") {
  const Drifting project;
  project.succeeds("plait run job.json --out out --set parameters.mu=0.2 --draws 3");
  const Drifting::Law law = Drifting::exact(0.2, 0);
  const double mean = 1.7 + 3.1 + law.mean.sum();
  const double sd = std::sqrt(law.covariance.sum());
  const Eigen::MatrixXd totals = project.samples("--total week --quantiles 0.975,0.025,0.5");
  const std::string table = project.read("out/forecast.csv");
  CHECK(table.starts_with("time,kind,name,mean,sd,q2.5,q50,q97.5\n2024-03-10,observation,y,"));
  const auto agrees = [&](double spread) {
    // The error of a quantile is the root of p (1 - p) / n, over the density there.
    const double error = spread / std::sqrt(4000);
    testing::Evidence evidence = joint_evidence(
        totals,
        {Eigen::VectorXd::Constant(1, mean), Eigen::MatrixXd::Constant(1, 1, spread * spread)});
    evidence.compare("q2.5", values_in(table, "q2.5")[0], 2.671 * error, mean - 1.96 * spread);
    evidence.compare("q50", values_in(table, "q50")[0], 1.253 * error, mean);
    evidence.compare("q97.5", values_in(table, "q97.5")[0], 2.671 * error, mean + 1.96 * spread);
    return evidence;
  };
  CHECK_MESSAGE(agrees(sd).holds(), agrees(sd).verdict());
  CHECK_FALSE(agrees(std::sqrt(law.covariance.trace())).holds());
}

TEST_CASE("totals cover whole periods only, and count a weekly column once") {
  const Steady project(23);
  const auto totals = [&](const std::string& flags, const std::string& name) {
    const std::string table = project.succeeds("plait forecast out " + flags).out;
    return join(cells_in(table, "time", name), " ") + ": " +
           join(cells_in(table, "mean", name), " ");
  };
  CHECK(totals("--steps 14 --total week", ",daily,") == "2024-01-28 2024-02-04: 7 7");
  CHECK(totals("--steps 14 --total week", ",weekly,") == "2024-01-28 2024-02-04: 7 7");
  CHECK(totals("--steps 14 --total week", ",day,") == "2024-01-28 2024-02-04: 28 35");
  CHECK(totals("--steps 14 --total epiweek", ",daily,") == "2024-01-27 2024-02-03: 7 7");
  CHECK(totals("--steps 40 --total month", ",daily,") == "2024-01-31 2024-02-29: 31 29");
  CHECK(totals("--steps 40 --total month", ",weekly,") == "2024-01-31 2024-02-29: 28 35");
  CHECK(totals("--steps 11 --total 5", ",daily,") == "2024-01-28 2024-02-02: 5 5");
  CHECK(totals("--steps 11 --total 3", ",weekly,") == "2024-01-26 2024-02-01: 7 7");
  CHECK(has_text(project.succeeds("plait forecast out --steps 14 --total week").err,
                 "the week to 2024-02-11 is incomplete, and is left out; --steps 19"));
  project.refuses("forecast out --steps 4 --total week", {"no week", "--steps 5"});
  project.refuses("forecast out --steps 4 --total 7", {"--steps 7"});
  project.refuses("forecast out --steps 4 --total year", {"--total", "month"});

  // A value that is missing, a day with no row, and data that begin within the week.
  for (const auto& [days, lines] : {std::pair(22, "2024-01-23,,\n"),
                                    {22, "2024-01-24,1,\n"},
                                    {0, "2024-01-23,1,7\n2024-01-24,1,7\n"}}) {
    const auto result = Steady(days, lines).succeeds("plait forecast out --steps 12 --total week");
    CHECK(cells_in(result.out, "time", ",daily,") == std::vector<std::string>{"2024-02-04"});
    CHECK(has_text(result.err, "The total of daily up to 2024-01-28 is left out"));
  }
}

TEST_CASE("a forecast that has a name stays, and samples go with their table") {
  const Drifting project;
  project.succeeds(
      "plait run job.json --out out && plait forecast out --steps 2 --samples 3 --out a.csv");
  CHECK_FALSE(project.has("out/forecast.csv"));
  const std::string samples = project.read("a_samples.csv");
  CHECK(samples.starts_with("draw,time,name,value\n1,2024-03-06,x,"));
  CHECK(labels_in(samples, "draw") == "1 2 3");
  CHECK(values_in(samples, "value", ",twice,")[5] == 2 * values_in(samples, "value", ",x,")[5]);
  project.succeeds("plait forecast out --steps 3 --samples 3 && plait forecast out --steps 1");
  CHECK_FALSE(project.has("out/forecast_samples.csv"));
  project.refuses("forecast out --steps 3 --out a.csv", {"a.csv already exists", "--force"});
  CHECK(project.read("a_samples.csv") == samples);
  project.succeeds("plait forecast out --steps 3 --samples 3 --out a.csv --force");
  CHECK(project.read("a_samples.csv") != samples);
  for (const char* levels : {"0.5,1", "5,95", "half", "''"})
    project.refuses(fmt::format("forecast out --steps 1 --quantiles {}", levels),
                    {"between 0 and 1"});
  project.refuses("forecast out --steps 1 --names twise", {"--names", "twice"});
  project.refuses("forecast out --steps 5000 --samples 1000000", {"--samples", "fewer"});
}

TEST_CASE("the report draws a forecast after the data, and totals alone") {
  const Steady project(23);
  const auto charts = [&](const std::string& command) {
    project.succeeds(command + " && plait report out");
    const std::string page = project.read("out/report.html");
    const std::size_t start = page.find("<h2>Forecast");
    return start == std::string::npos ? "" : page.substr(start);
  };
  CHECK(charts("true").empty());
  CHECK(has_text(charts("plait forecast out --steps 14 --quantiles 0.1,0.5,0.9"), "q10 to q90"));
  CHECK(has_text(charts("true"), "dots data"));
  CHECK(has_text(charts("plait forecast out --steps 14 --total week"), "2024-02-04"));
  CHECK_FALSE(has_text(charts("true"), "2024-01-1"));
  CHECK(charts("rm out/report.html && echo time,kind,name > out/forecast.csv").empty());
}

TEST_CASE("a forecast warns of covariates that change the past") {
  const Project project(
      R"({"model": "m.plait", "checks": false, "data": {"file": "data.csv", "start": 0,
      "covariates": {"file": "doses.csv", "interpolation": "constant"}}})");
  project.write("m.plait", R"(covariates { dose }
      initial { total = 0 }
      transition(step = 0.25) { total += dose * dt }
      observation { y ~ normal(total, 1) })");
  project.write("data.csv", "t,y\n1,1\n2,2\n3,3\n4,4\n");
  project.write("doses.csv", "t,dose\n0,1\n4,0\n9,0\n");
  project.succeeds("plait run job.json --out out");
  const auto warning = [&](const std::string& rows) {
    project.write("other.csv", "t,dose\n" + rows);
    return project.succeeds("plait forecast out --steps 1 --covariates other.csv").err;
  };
  CHECK(has_text(warning("0,0\n9,0\n"), "at 0, dose was 1 and is 0"));
  CHECK(has_text(warning("0,0\n9,0\n"), "`plait scenarios`"));
  CHECK(has_text(warning("2.5,3\n3,1\n9,1\n"), "between 2 and 3"));
  CHECK(warning("0,1\n4,5\n9,5\n").empty());
  CHECK(values_in(project.read("out/forecast.csv"), "mean", ",total,")[0] == 9);
}

}  // namespace plait::test
