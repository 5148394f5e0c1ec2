#include <fmt/core.h>

#include "framework/cli/common.hpp"
#include "framework/forecast/forecast.hpp"
#include "framework/job/saved_job.hpp"
#include "framework/output/tables.hpp"

namespace plait::host {
namespace {

ExitStatus forecast(const Arguments& arguments) {
  constexpr std::uint64_t most_steps = 5000;
  const std::size_t steps = arguments.count("steps", 1);
  if (steps > most_steps) throw InputError(fmt::format("--steps may be at most {}.", most_steps));
  const fs::path folder = arguments.text("DIR");
  if (!fs::exists(folder / "last_states.csv")) {
    throw InputError(folder.string() +
                     " has no last_states.csv. A forecast needs a run of a sampler that "
                     "draws paths, such as pmmh, with \"states\": true.");
  }
  const Registry registry = open_registry(arguments);
  const JobFile job = open_job(registry, folder / "job.json");
  const PreparedJob prepared(
      registry, job, past_rows(data_options_of(registry, job), arguments.text("covariates")));
  const std::string text = forecast_csv(prepared, read_output_table(folder, "last_states"),
                                        future_rows(prepared, steps, arguments.text("covariates")));
  write_file(folder / "forecast.csv", text);
  fmt::print("{}", text);
  return ExitStatus::done;
}

}  // namespace

Command forecast_command() {
  return {"forecast",
          {"DIR"},
          "Predict a run's states and observations beyond its data.",
          {{"steps", "H", "the number of rows to predict", true},
           {"covariates", "FILE", "the future times and covariates, if the model has any"},
           plugin_path_flag()},
          forecast};
}

}  // namespace plait::host
