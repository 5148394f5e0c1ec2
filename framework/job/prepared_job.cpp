#include "framework/job/prepared_job.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <random>

#include "framework/data/data_options.hpp"
#include "framework/job/resolver.hpp"
#include "framework/support/text.hpp"

namespace plait::host {
namespace {

JobFile checked(const JobFile& job) {
  const Json version = job.json().value("format_version", Json(1));
  if (as_count(version, "format_version", 1, ~std::uint64_t{0}) > JobFile::format_version) {
    fail_at("format_version", "this job is for a later version of Plait. Upgrade Plait.");
  }
  check_keys(job.json(), "",
             {"model", "data", "parameters", "sampler", "chains", "warmup", "draws", "thin", "seed",
              "keep_paths", "format_version", "versions"});
  if (!job.json().contains("model")) {
    throw InputError(R"(the job has no "model". `plait list model` shows them.)");
  }
  return job;
}

Json resolved_model(const Registry& registry, const JobFile& job) {
  OptionSpec slot;
  slot.type = "model";
  return Resolver(registry, {}).resolve(job.json()["model"], slot, "model");
}

std::unique_ptr<Series> read_data(const Registry& registry, const JobFile& job) {
  if (!job.json().contains("data")) {
    throw InputError(R"(the job has no "data". Add "data": "FILE.csv", or give --data FILE.)");
  }
  DataOptions options = parse_data_options(job.json()["data"], job.folder());
  const std::string model = resolved_model(registry, job)["plugin"];
  const Json& manifest = *registry.get("model", model, "model").source;
  options.model_takes_labels = as_flag(manifest.value("labels", Json(false)), "model: labels");
  options.model_takes_genotypes =
      as_flag(manifest.value("genotypes", Json(false)), "model: genotypes");
  return read_series(options);
}

std::uint64_t seed_of(const Json& job) {
  if (!job.contains("seed")) return std::random_device()();
  return as_count(job["seed"], "seed", 0, ~std::uint64_t{0});
}

}  // namespace

PreparedJob::PreparedJob(const Registry& registry, const JobFile& job)
    : PreparedJob(registry, job, read_data(registry, checked(job))) {}

PreparedJob::PreparedJob(const Registry& registry, const JobFile& job,
                         std::unique_ptr<Series> series)
    : registry_(registry),
      job_(checked(job)),
      resolved_(std::make_shared<Json>()),
      seed_(seed_of(job.json())),
      series_(std::move(series)),
      factory_(registry) {
  Json& resolved = *resolved_;
  resolved["format_version"] = JobFile::format_version;
  resolved["model"] = resolved_model(registry, job);
  resolved["data"] = to_json(series_->source());
  model_name_ = resolved["model"]["plugin"];
  problem_ = {.data = &series_->data(), .model_name = model_name_.c_str()};
  model_ = factory_.make<Model>(resolved["model"], "model", problem_);
  check_columns();
  prior_ = std::make_unique<JobPrior>(model_->info().parameters,
                                      job.json().value("parameters", Json::object()));
  resolved["parameters"] = prior_->resolved();
  problem_.model = model_.get();
  problem_.prior = prior_.get();
  const std::vector<std::string>& notes = series_->content().notes;
  if (!notes.empty()) factory_.messages().note("data", join(notes, "; "));
}

void PreparedJob::check_columns() const {
  const std::vector<std::string>& columns = series_->content().columns;
  const View<const char* const> wanted = model_->info().observations;
  if (columns.empty() || columns.size() == wanted.size()) return;
  fail_at(
      "data.columns",
      fmt::format(
          R"(model "{}" observes {} ({}), but the data have {} ({}). List the observed )"
          R"(columns in "columns", and name the time column in "time".)",
          model_name_, wanted.size() == 1 ? "1 column" : fmt::format("{} columns", wanted.size()),
          shorten(join({wanted.begin(), wanted.end()})), columns.size(), shorten(join(columns))));
}

Plan PreparedJob::plan() {
  constexpr std::uint64_t most_chains = 4096;
  constexpr std::uint64_t most_iterations = 1'000'000'000;
  Json& resolved = *resolved_;
  Resolver resolver(registry_, problem_);
  resolved["sampler"] =
      resolver.resolve(job_.json().value("sampler", Json()), resolver.sampler_slot(), "sampler");
  const Manifest& manifest = registry_.get("sampler", resolved["sampler"]["plugin"], "sampler");
  const auto setting = [&](const char* key, std::uint64_t usual, std::uint64_t least,
                           std::uint64_t most) {
    if (manifest.defaults.contains(key)) usual = manifest.defaults.at(key);
    const std::uint64_t value = as_count(job_.json().value(key, Json(usual)), key, least, most);
    resolved[key] = value;
    return value;
  };
  Plan plan = {.sampler = manifest.name,
               .chains = setting("chains", 4, 1, most_chains),
               .warmup = setting("warmup", 1000, 0, most_iterations),
               .draws = setting("draws", 1000, 1, most_iterations),
               .thin = setting("thin", 1, 1, most_iterations),
               .seed = seed_,
               .replicates = manifest.replicates,
               .keep_paths = as_flag(job_.json().value("keep_paths", Json(false)), "keep_paths")};
  resolved["keep_paths"] = plan.keep_paths;
  if (plan.replicates) {
    resolved["warmup"] = plan.warmup = 0;
    resolved["thin"] = plan.thin = 1;
  }
  resolved["seed"] = seed_;
  resolved["versions"] = {{"plait", PLAIT_VERSION},
                          {model_name_, registry_.get("model", model_name_, "model").version}};
  for (const auto& [name, version] : resolver.versions()) resolved["versions"][name] = version;
  return plan;
}

std::unique_ptr<Sampler> PreparedJob::make_sampler(PluginFactory& factory) const {
  return factory.make<Sampler>(resolved()["sampler"], "sampler", problem_);
}

}  // namespace plait::host
