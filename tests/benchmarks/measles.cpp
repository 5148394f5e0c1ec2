// The bootstrap filter on fourteen years of measles in London. A step is a particle-day.
#include "tests/support/measles.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <random>
#include <sstream>

#include "framework/support/files.hpp"
#include "plait/abi/filter.hpp"
#include "plait/math/normal.hpp"
#include "tests/benchmarks/london.hpp"
#include "tests/benchmarks/ratio.hpp"
#include "tests/fixtures/plugins/measles/calendar.hpp"
#include "tests/support/rig.hpp"

namespace plait::test {
namespace {

/// The same model and filter as a user would write them: a particle at a time, on the standard
/// library's distributions.
class TextbookMeasles {
 public:
  /// The parameters are in the order of the plugin's.
  TextbookMeasles(const Rig& rig, const fs::path& covariates) : rows_(rig.problem().data->rows) {
    std::size_t k = 0;
    for (double* value :
         {&reproduction_, &amplitude_, &alpha_, &iota_, &cohort_, &sigma_, &gamma_, &noise_sd_,
          &rho_, &psi_, &shares_[0], &shares_[1], &shares_[2], &shares_[3]}) {
      *value = rig.parameters()[k++];
    }
    std::istringstream lines(host::read_file(covariates));
    for (std::string line; std::getline(lines, line);) {
      std::ranges::replace(line, ',', ' ');
      std::istringstream cells(line);
      std::string town;
      double time = 0;
      if (cells >> town >> time && town == "London") cells >> table_[time][0] >> table_[time][1];
    }
  }

  double log_likelihood(std::size_t count) {
    const double unit =
        covariate(0, rows_[0].time) / (shares_[0] + shares_[1] + shares_[2] + shares_[3]);
    const auto people = [&](std::size_t k) { return std::llround(unit * shares_[k]); };
    std::vector<Town> towns(count, {people(0), people(1), people(2), 0});
    std::vector<double> weights(count);
    double sum = 0;
    for (const Row& row : rows_.slice(1, rows_.size() - 1)) {
      for (int day = 0; day < 7; ++day) step(towns, row.time - (7 - day) * measles::day);
      double mean = 0;
      for (std::size_t i = 0; i < count; ++i) {
        weights[i] = weight(row.y[0], towns[i]);
        mean += weights[i] / static_cast<double>(count);
      }
      sum += std::log(mean);
      const std::vector<Town> parents = towns;
      double ahead = mean * std::generate_canonical<double, 53>(engine_);
      std::size_t parent = 0;
      for (Town& town : towns) {
        while (ahead > weights[parent] && parent + 1 < count) ahead -= weights[parent++];
        town = parents[parent];
        town.recoveries = 0;
        ahead += mean;
      }
    }
    return sum;
  }

 private:
  using Count = long long;
  struct Town {
    Count susceptible, exposed, infectious, recoveries;
  };

  double covariate(std::size_t k, double time) const {
    const auto next = table_.upper_bound(time);
    const auto& [since, values] = *std::prev(next);
    return std::lerp(values[k], next->second[k], (time - since) / (next->first - since));
  }

  /// Takes the leavers from `from`, and returns those of them who live.
  Count survivors(Count& from, double rate) {
    using Binomial = std::binomial_distribution<Count>;
    const double total = rate + measles::death_rate;
    const Count gone = Binomial(from, -std::expm1(-total * measles::day))(engine_);
    from -= gone;
    return Binomial(gone, rate / total)(engine_);
  }

  void step(std::vector<Town>& towns, double time) {
    constexpr double dt = measles::day;
    const double transmission = reproduction_ * (1 + amplitude_ * measles::term_effect(time)) *
                                -std::expm1(-(gamma_ + measles::death_rate) * dt) /
                                (dt * dt * covariate(0, time));
    const double entering = (1 - cohort_) * dt + cohort_ * measles::school_entry(time, dt);
    std::poisson_distribution<Count> births(covariate(1, time) * entering);
    std::gamma_distribution<double> noise(dt / (noise_sd_ * noise_sd_), noise_sd_ * noise_sd_);
    for (Town& town : towns) {
      const double pressure = std::pow(static_cast<double>(town.infectious) + iota_, alpha_);
      town.recoveries += survivors(town.infectious, gamma_);
      town.infectious += survivors(town.exposed, sigma_);
      town.exposed += survivors(town.susceptible, transmission * pressure * noise(engine_));
      town.susceptible += births(engine_);
    }
  }

  double weight(double cases, const Town& town) const {
    const double mean = rho_ * static_cast<double>(town.recoveries);
    const double sd = std::sqrt(mean * (1 - rho_ + psi_ * psi_ * mean)) + 1e-18;
    const double fewer = cases == 0 ? 0 : normal_cdf((cases - 0.5 - mean) / sd);
    return normal_cdf((cases + 0.5 - mean) / sd) - fewer + 1e-18;
  }

  View<const Row> rows_;
  std::map<double, std::array<double, 2>> table_;
  double reproduction_, amplitude_, alpha_, iota_, cohort_, sigma_, gamma_, noise_sd_, rho_, psi_;
  std::array<double, 4> shares_;
  std::mt19937_64 engine_{seed()};
};

void measles_over_textbook(benchmark::State& state) {
  const London london;
  Rig rig(measles_job("London", london.covariates), london.cases);
  const auto filter = rig.make<Filter>(R"({"plugin": "bootstrap", "particles": 1024})");
  Random random = random_for("measles");
  TextbookMeasles textbook(rig, london.covariates);
  const double steps = 1024.0 * 7 * static_cast<double>(rig.problem().data->rows.size() - 1);
  testing::Tally own;
  testing::Tally other;
  compare(state, {[&] { own.add(filter->run({.parameters = rig.parameters()}, random)); }, steps},
          {[&] { other.add(textbook.log_likelihood(1024)); }, steps});
  state.counters["log_likelihood"] = own.mean();
  state.counters["baseline_log_likelihood"] = other.mean();
}
BENCHMARK(measles_over_textbook)->Iterations(3);

/// A run of a single pass: its seconds on one thread over those on two.
void measles_speed_on_two_threads(benchmark::State& state) {
  const London london;
  london.sandbox.write("job.json", measles_job("London", london.covariates));
  london.sandbox.write("cases.csv", london.cases);
  const auto seconds = [&](int threads) {
    const auto ran = london.sandbox.shell(fmt::format(
        "plait run job.json --data cases.csv --sampler filter --set sampler.particles=1024 "
        "--set sampler.states=false --draws 1 --seed 1 --threads {} --out run --force --quiet",
        threads));
    if (ran.status != 0) throw std::runtime_error(ran.err);
    return nlohmann::json::parse(london.sandbox.read("run/summary.json"))["seconds"].get<double>();
  };
  std::vector<double> speeds;
  while (state.KeepRunning()) {
    const double alone = seconds(1);
    speeds.push_back(alone / seconds(2));
  }
  state.counters["speed"] = median(speeds);
}
BENCHMARK(measles_speed_on_two_threads)->Iterations(9);

}  // namespace
}  // namespace plait::test
