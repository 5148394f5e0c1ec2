#include <fmt/format.h>

#include "plait/abi/filter.hpp"
#include "plait/abi/sampler.hpp"
#include "tests/benchmarks/ratio.hpp"
#include "tests/support/rig.hpp"

namespace plait::test {
namespace {

/// Conjugate priors near the posterior, so that no proposal is refused without a pass.
constexpr const char* volatility = R"({"model": "stochastic-volatility", "parameters": {
    "phi": {"prior": "normal", "mean": 0.9, "sd": 0.3, "lower": -1, "upper": 1, "init": 0.978},
    "sigma": {"prior": "gamma", "shape": 2.5, "rate": 0.025, "on": "precision", "init": 0.16},
    "beta": {"prior": "gamma", "shape": 1, "rate": 1, "on": "precision", "init": 0.65}}})";

/// The default priors, of which one needs a quantile for each particle.
constexpr const char* default_volatility = R"({"model": "stochastic-volatility"})";

/// Steps of a sampler after warm-up. Each is one pass, and the draws from it.
class Steps {
 public:
  Steps(const char* job, const std::string& sampler)
      : rig_(job, returns_csv()), sampler_(rig_.make<Sampler>(sampler)) {
    sampler_->start(random_);
  }

  Workload workload(std::int64_t particles) {
    return {[this] { sampler_->step({iteration_++, 0}, random_); },
            static_cast<double>(particles) * static_cast<double>(rig_.problem().data->rows.size())};
  }

 private:
  Rig rig_;
  std::unique_ptr<Sampler> sampler_;
  Random random_ = random_for("benchmark");
  std::size_t iteration_ = 1;
};

void augmented_over_plain(benchmark::State& state, const char* job, const char* filter,
                          bool states) {
  const std::string common = fmt::format(
      R"("particles": {}, "states": {}, "proposal": {{"plugin": "random-walk", "sd": 0.001}})",
      state.range(0), states);
  Steps augmented(job, fmt::format(R"({{"plugin": "augmented-pmmh", "filter": {}, {},
      "posterior_variance": [1e-4, 0.15, 0.1, 0.3]}})",
                                   filter, common));
  Steps plain(job, fmt::format(R"({{"plugin": "pmmh", "filter": "bootstrap", {}}})", common));
  compare(state, augmented.workload(state.range(0)), plain.workload(state.range(0)));
}

/// The target is at most 2.
void parameters_in_particles_over_plain_pass(benchmark::State& state) {
  augmented_over_plain(state, state.range(2) == 0 ? volatility : default_volatility,
                       R"("bootstrap")", state.range(1) != 0);
}
BENCHMARK(parameters_in_particles_over_plain_pass)
    ->ArgNames({"particles", "states", "scores"})
    ->ArgsProduct({{128, 1024}, {0, 1}, {0}})
    ->Args({512, 0, 1});

void particle_learning_over_plain_pass(benchmark::State& state) {
  const std::string filter =
      fmt::format(R"({{"plugin": "particle-learning", "interval": {}}})", state.range(1));
  augmented_over_plain(state, volatility, filter.c_str(), false);
}
BENCHMARK(particle_learning_over_plain_pass)
    ->ArgNames({"particles", "interval"})
    ->ArgsProduct({{512}, {1, 10}});

/// Passes of filter `partition` over four populations that share half their alleles.
class MixturePasses {
 public:
  MixturePasses(std::int64_t individuals, std::int64_t loci)
      : rig_(R"({"model": "population-mixture", "parameters": {"alpha": 0.5, "lambda": 4}})",
             genotypes(individuals, loci)),
        steps_(static_cast<double>(20 * individuals * loci)) {}

  Workload workload() {
    return {[this] { filter_->run({.parameters = rig_.parameters()}, random_); }, steps_};
  }

 private:
  static std::string genotypes(std::int64_t individuals, std::int64_t loci) {
    Random random = random_for("genotypes");
    std::string csv;
    for (std::int64_t i = -1; i < individuals; ++i) {
      for (std::int64_t k = 0; k < 2 * loci; ++k) {
        const std::size_t own = 5 + static_cast<std::size_t>(i % 4);
        const std::size_t allele = random.uniform() < 0.5 ? own : 1 + random.below(4);
        csv += i < 0 ? fmt::format("a{}", k) : std::to_string(allele);
        csv += k + 1 < 2 * loci ? ',' : '\n';
      }
    }
    return csv;
  }

  Rig rig_;
  double steps_;
  std::unique_ptr<Filter> filter_ =
      rig_.make<Filter>(R"({"plugin": "partition", "particles": 20})");
  Random random_ = random_for("benchmark");
};

/// The cost of a particle, an individual and a locus, over that at 80 individuals and 100 loci. It
/// is about 1 if a step is linear in the loci and recounts nobody.
void mixture_step_over_that_of_a_small_sample(benchmark::State& state) {
  MixturePasses large(state.range(0), state.range(1));
  MixturePasses small(80, 100);
  compare(state, large.workload(), small.workload());
}
BENCHMARK(mixture_step_over_that_of_a_small_sample)
    ->ArgNames({"individuals", "loci"})
    ->Args({1280, 100})
    ->Args({80, 800});

}  // namespace
}  // namespace plait::test
