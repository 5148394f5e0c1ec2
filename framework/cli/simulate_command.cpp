#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <numeric>

#include "framework/cli/common.hpp"
#include "framework/job/prepared_job.hpp"
#include "framework/output/csv.hpp"
#include "framework/run/stream.hpp"
#include "framework/support/limits.hpp"
#include "plait/detail/toolkit/simulation.hpp"

namespace plait::host {
namespace {

/// Rows with nothing observed. The job's data file need not exist, unless it holds covariates.
std::unique_ptr<Series> blank_series(const JobFile& job, std::size_t steps) {
  Series::Content content;
  content.source = parse_data_options(job.json().value("data", Json::object()), job.folder());
  if (content.source.covariates.empty()) {
    content.columns = content.source.columns;
    content.times.resize(steps);
    std::iota(content.times.begin(), content.times.end(), 1.0);
  } else {
    content = read_series(content.source)->content();
    if (content.times.size() < steps) {
      fail_at("data.covariates",
              fmt::format("the file has only {} rows. Ask for no more steps than that.",
                          content.times.size()));
    }
    content.times.resize(steps);
  }
  content.observations.assign(steps * content.columns.size(), not_a_number);
  return std::make_unique<Series>(std::move(content));
}

/// Fixed values and inits as the job gives them. The rest are drawn from their priors, and shown.
std::vector<double> choose_parameters(const Prior& prior, Random& random) {
  std::vector<double> position(prior.dimension());
  std::vector<double> parameters(prior.terms().size());
  prior.draw_start(random, position);
  if (prior.constrain(position, parameters) == -infinity) {
    fail_at("parameters",
            "a draw from the prior was too extreme to use. Give the parameters values.");
  }
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    const PriorTerm& term = prior.terms()[k];
    if (!std::isnan(term.value)) {
      parameters[k] = term.value;
    } else if (term.proper) {
      fmt::print(stderr, "{} = {}, drawn from its prior\n", term.name, parameters[k]);
    } else {
      fail_at(child_location("parameters", term.name),
              "an improper prior cannot be drawn from. Give it a value or an \"init\".");
    }
  }
  return parameters;
}

std::string series_csv(const Series& series, View<const char* const> names,
                       const std::vector<double>& values) {
  const std::string time = series.source().time.value_or("t");
  const std::size_t covariates = series.data().covariates.size();
  CsvWriter csv;
  if (!time.empty()) csv << time;
  csv.cells(names).cells(series.data().covariates).end_row();
  for (const Row& row : series.data().rows) {
    if (!time.empty()) csv << series.time_label(row.index);
    csv.cells(View<const double>(&values[row.index * names.size()], names.size()));
    csv.cells(View<const double>(row.covariates, covariates)).end_row();
  }
  return csv.text();
}

ExitStatus write_simulation(const Arguments& arguments) {
  const std::size_t steps = as_count(arguments.count("steps", 1), "--steps", 1, limits::rows);
  const JobFile job = read_job(arguments);
  const Registry registry = open_registry(arguments);
  const PreparedJob prepared =
      in_job(arguments, [&] { return PreparedJob(registry, job, blank_series(job, steps)); });
  for (const char* flag : {"out", "states"}) {
    if (!arguments.has("force") && fs::is_regular_file(arguments.text(flag))) {
      throw InputError(arguments.text(flag) + " already exists. Give --force to replace it.");
    }
  }
  const Problem& problem = prepared.problem();
  Random random = stream(prepared.seed(), 0, 0, Purpose::simulation);
  const Simulation drawn = in_job(arguments, [&] {
    return simulate(problem, choose_parameters(*problem.prior, random), random);
  });
  const ModelInfo& info = problem.model->info();
  const auto columns = problem.data->columns.empty() ? info.observations : problem.data->columns;
  write_file(arguments.text("out"), series_csv(prepared.series(), columns, drawn.observations));
  if (arguments.has("states")) {
    write_file(arguments.text("states"), series_csv(prepared.series(), info.states, drawn.states));
  }
  return ExitStatus::done;
}

}  // namespace

Command simulate_command() {
  std::vector<Flag> flags = {{"steps", "T", "the number of rows", true},
                             {"out", "FILE", "the CSV file of observations to write", true},
                             {"states", "FILE", "write the true states too"},
                             {"force", "", "replace files that already exist"}};
  for (const Flag& flag : job_flags()) flags.push_back(flag);
  return {"simulate", {"JOB"}, "Simulate data from a job's model.", flags, write_simulation};
}

}  // namespace plait::host
