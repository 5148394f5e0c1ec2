#pragma once

#include "framework/data/series.hpp"
#include "framework/job/model_file.hpp"
#include "framework/priors/job_prior.hpp"
#include "plait/abi/sampler.hpp"

namespace plait::host {

/// How a sampler is run.
struct Plan {
  std::string sampler;
  std::size_t chains = 1;
  std::size_t warmup = 0;
  std::size_t draws = 0;
  std::size_t thin = 1;
  std::uint64_t seed = 0;
  bool replicates = false;
  bool keep_paths = false;
  bool checks = true;

  std::size_t iterations() const { return warmup + draws * thin; }
};

/// The job's data options, with what its model says of the columns. Throws `InputError`.
DataOptions data_options_of(const Registry& registry, const JobFile& job);

/// A job made ready: its data read, its model loaded and its priors checked. It touches no output.
/// Every function throws an `InputError` whose message starts with a location in the job.
class PreparedJob {
 public:
  PreparedJob(const Registry& registry, const JobFile& job);

  /// With a series of the caller's own in place of the job's.
  PreparedJob(const Registry& registry, const JobFile& job, std::unique_ptr<Series> series);

  /// Checks the sampler, and completes `resolved()`.
  Plan plan();

  /// Makes the sampler of the plan.
  std::unique_ptr<Sampler> make_sampler(PluginFactory& factory) const;

  const Registry& registry() const { return registry_; }
  const Problem& problem() const { return problem_; }
  const JobPrior& prior() const { return *prior_; }
  const Series& series() const { return *series_; }
  const Messages& messages() { return factory_.messages(); }

  /// The message of a failure, with what the job can add to explain it.
  std::string explained(const std::string& message) const;

  /// Does the work, and explains any `InputError` from it.
  template <class Work>
  auto explaining(Work work) const try {
    return work();
  } catch (const InputError& error) {
    throw InputError(explained(error.what()));
  }

  /// The job's seed, or a fresh one if it has none.
  std::uint64_t seed() const { return seed_; }

  /// The job with every default filled in. Running it repeats the run.
  const Json& resolved() const { return *resolved_; }

 private:
  void make_model();
  /// Warns of what the model does not read, or adds the rows that it needs.
  void review_inputs();
  void check_columns() const;

  const Registry& registry_;
  JobFile job_;
  std::shared_ptr<Json> resolved_;
  std::uint64_t seed_;
  ModelChoice choice_;
  std::unique_ptr<Series> series_;
  PluginFactory factory_;
  std::unique_ptr<Model> model_;
  std::unique_ptr<JobPrior> prior_;
  Problem problem_;
};

}  // namespace plait::host
