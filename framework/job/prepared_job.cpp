#include "framework/job/prepared_job.hpp"

#include <fmt/format.h>

#include <deque>
#include <nlohmann/json.hpp>
#include <utility>

#include "framework/data/data_options.hpp"
#include "framework/data/units.hpp"
#include "framework/job/job_tables.hpp"
#include "framework/job/readers_of.hpp"
#include "framework/job/resolver.hpp"
#include "framework/job/unread_inputs.hpp"
#include "framework/priors/model_defaults.hpp"
#include "plait/abi/draft/data_defaults.hpp"
#include "plait/abi/draft/population_sampler.hpp"
#include "plait/toolkit/text/censoring.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::host {
namespace {

JobFile checked(const JobFile& job) {
  const Json version = job.json().value("format_version", Json(1));
  if (as_count(version, "format_version", 1, ~std::uint64_t{0}) > JobFile::format_version) {
    fail_at("format_version", "this job is for a later version of Plait. Upgrade Plait.");
  }
  check_keys(job.json(), "",
             {"model", "data", "parameters", "sampler", "chains", "warmup", "draws", "thin", "seed",
              "until_ess", "keep_paths", "checks", "format_version", "versions"});
  if (!job.json().contains("model")) {
    throw InputError(R"(the job has no "model". `plait list model` shows them.)");
  }
  return job;
}

std::unique_ptr<Series> read_data(const Registry& registry, const JobFile& job) {
  const DataOptions options = data_options_of(registry, job);
  if (!job.json().contains("data")) {
    throw InputError(R"(the job has no "data". Add "data": "FILE.csv", or give --data FILE.)");
  }
  return read_series(options);
}

void check_covariates(const Data& data, const std::vector<std::string>& wanted,
                      const std::string& model) {
  if (wanted.empty() || wanted.size() == data.covariates.size()) return;
  fail_at("data.covariates",
          fmt::format(R"(model "{}" reads {}, but the job lists {}. List one column for each.)",
                      model, shorten(join(wanted)),
                      shorten(join({data.covariates.begin(), data.covariates.end()}))));
}

void check_censoring(const Series& series, const Model& model, const std::string& name) {
  if (series.facts().censored_columns.empty() || find<CensoredObservations>(model) != nullptr)
    return;
  const Series::Content& content = series.content();
  std::size_t cell = 0;
  while (content.censoring[cell] == Censoring::none) ++cell;
  const std::size_t width = content.columns.size();
  fail_at("data",
          fmt::format(
              R"({} is "{}{}" at {}, a censored value, which model "{}" cannot weigh. )"
              "Write the model as equations, where such a cell gives the probability of its range.",
              shorten(content.columns[cell % width]), censoring_sign(content.censoring[cell]),
              content.observations[cell], series.time_label(cell / width), name));
}

const Series& first_series(const std::shared_ptr<const Series>& series) {
  return *(series->is_panel() ? series->units()[0] : series);
}

}  // namespace

bool runs_markov_chains(const Manifest& sampler) {
  return sampler.posterior && !sampler.replicates &&
         !contains(sampler.offers, PopulationSampler::id);
}

DataOptions data_options_of(const Registry& registry, const JobFile& job) {
  const ModelChoice choice(registry, with_model_text(registry, checked(job)));
  DataOptions options = parse_data_options(job.json().value("data", Json::object()), job.folder(),
                                           readers_of(registry));
  const Json& manifest = *choice.manifest->source;
  options.model_takes_labels = as_flag(manifest.value("labels", Json(false)), "model: labels");
  if (as_flag(manifest.value("genotypes", Json(false)), "model: genotypes"))
    options.model_format = "genotypes";
  options.model_accepts = as_texts(manifest.value("accepts", Json::array()), "model: accepts");
  if (!choice.manifest->file_ending.empty()) outline_model(registry, job, choice, options);
  return options;
}

PreparedJob::PreparedJob(const Registry& registry, const JobFile& job)
    : PreparedJob(registry, job, read_data(registry, job)) {
  review_inputs();
}

PreparedJob::PreparedJob(const Registry& registry, const JobFile& job,
                         std::shared_ptr<const Series> series)
    : registry_(registry),
      job_(with_outline(with_model_text(registry, checked(job)), series->source())),
      resolved_(std::make_shared<Json>()),
      seed_(job.seed()),
      choice_(registry, job_),
      series_(std::move(series)),
      factory_(registry, first_series(series_)) {
  make_model();
}

void PreparedJob::make_model() {
  unit_jobs_.clear();
  Json& resolved = *resolved_;
  resolved["format_version"] = JobFile::format_version;
  resolved["model"] = *choice_.resolved;
  resolved["data"] = to_json(series_->source());
  problem_ = {.data = &series_->data(), .model_name = choice_.name.c_str()};
  check_covariates(series_->data(), series_->source().model_covariates, choice_.name);
  const auto make_for = [&](const Series& series) {
    factory_.offer.facts = &series.facts();
    model_ = factory_.make<Model>(resolved["model"], "model",
                                  {.data = &series.data(), .model_name = problem_.model_name});
  };
  const Series& first = first_series(series_);
  in_unit(first.content().unit, [&] { make_for(first); });
  // Defaults must suit all the units.
  if (series_->is_panel() && find<DataDefaults>(*model_) != nullptr) make_for(*series_);
  check_columns();
  check_censoring(*series_, *model_, choice_.name);
  prior_ = settle_defaults(*model_, *choice_.manifest, series_->data(), series_->unit_labels(),
                           plain_parameters(job_, *model_, *series_, factory_.messages()),
                           resolved["model"], factory_.messages());
  resolved["parameters"] = prior_->resolved();
  problem_.model = model_.get();
  problem_.prior = prior_.get();
  const std::vector<std::string>& notes = series_->content().notes;
  if (!notes.empty()) factory_.messages().note("data", join(notes, "; "));
  for (const std::string& warning : series_->content().warnings) factory_.messages().warn(warning);
  if (const auto& outline = series_->source().outline; outline && series_->content().unit.empty()) {
    for (const std::string& warning : outline->warnings) factory_.messages().warn(warning);
  }
  if (const auto& grid = series_->content().grid) {
    for (const std::string& warning : grid->warnings()) factory_.messages().warn(warning);
  }
  make_units();
}

void PreparedJob::review_inputs() {
  std::deque<PluginFactory> factories;
  const auto probe = [&](const UnitJob& unit) {
    return InputProbe(unit.job->problem(), unit.job->series(),
                      [&](const Data& data, const CovariateTable* table) {
                        auto& factory = factories.emplace_back(registry_, unit.job->series());
                        factory.offer.covariates = table;
                        return factory.make<Model>(
                            resolved()["model"], "model",
                            {.data = &data, .model_name = problem_.model_name});
                      });
  };
  review_periods([&](const UnitJob& unit) { return probe(unit).ignores_period(); });
  const auto gaps_of = [&](const UnitJob& unit) {
    return series_->source().fill ? UnevenGaps() : find_uneven_gaps(unit.job->series().content());
  };
  bool absent = false;
  bool fillable = !series_->source().recorded;
  for (const UnitJob& unit : units_) {
    const UnevenGaps gaps = gaps_of(unit);
    absent = absent || gaps.count > 0;
    if (gaps.count > 0) fillable = fillable && gaps.plainly_absent && probe(unit).counts_rows();
  }
  if (absent && fillable) {
    Series::Content content = series_->content();
    content.source.fill = true;
    for_each_series(content, [](Series::Content& series) {
      series.source.fill = true;
      fill_absent_rows(series);
    });
    // The old series must outlive the models that were made for it.
    const auto unfilled = std::exchange(series_, std::make_shared<Series>(std::move(content)));
    factory_.messages() = {};
    make_model();
  }
  UnitMessages said;
  for (const UnitJob& unit : units_) {
    Messages own;
    probe(unit).warn(gaps_of(unit), own);
    said.add(unit.label, own);
  }
  said.warn(factory_.messages());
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
          choice_.name, wanted.size() == 1 ? "1 column" : fmt::format("{} columns", wanted.size()),
          shorten(join({wanted.begin(), wanted.end()})), columns.size(), shorten(join(columns))));
}

Plan PreparedJob::plan() {
  constexpr std::uint64_t most_chains = 4096;
  constexpr std::uint64_t most_iterations = 1'000'000'000;
  Json& resolved = *resolved_;
  Resolver resolver(registry_, problem_);
  const Json given = job_.json().value("sampler", Json());
  resolved["sampler"] =
      explaining([&] { return resolver.resolve(given, resolver.sampler_slot(), "sampler"); });
  const Manifest& manifest = registry_.get("sampler", resolved["sampler"]["plugin"], "sampler");
  if (!manifest.posterior) fix_added_parameters();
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
  if (job_.json().contains("until_ess")) plan.until_ess = setting("until_ess", 0, 0, 1'000'000);
  if (plan.until_ess > 0 && !runs_markov_chains(manifest)) {
    fail_at(
        "until_ess",
        fmt::format(
            R"(this is for samplers that run Markov chains, and "{}" does not. Leave it out, and give "draws".)",
            manifest.name));
  }
  if (plan.until_ess > 0 && !job_.json().contains("draws"))
    resolved["draws"] = plan.draws = std::max(25 * plan.draws, 100 * plan.until_ess);
  resolved["keep_paths"] = plan.keep_paths;
  resolved["checks"] = plan.checks = as_flag(job_.json().value("checks", Json(true)), "checks");
  plan.population = contains(manifest.offers, PopulationSampler::id);
  if (plan.replicates || plan.population) {
    resolved["warmup"] = plan.warmup = 0;
    resolved["thin"] = plan.thin = 1;
  }
  resolved["seed"] = seed_;
  resolved["versions"] = {{"plait", PLAIT_VERSION},
                          {choice_.manifest->name, choice_.manifest->version}};
  for (const auto& [name, version] : resolver.versions()) resolved["versions"][name] = version;
  return plan;
}

std::unique_ptr<Sampler> PreparedJob::make_sampler(PluginFactory& factory) const {
  return explaining(
      [&] { return factory.make<Sampler>(resolved()["sampler"], "sampler", problem_); });
}

std::string PreparedJob::explained(const std::string& message) const {
  return message + obstacles(model_.get(), message) + series_->row_hint(message);
}

}  // namespace plait::host
