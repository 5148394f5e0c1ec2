#include <fmt/format.h>

#include "framework/cli/common.hpp"
#include "framework/forecast/forecast.hpp"
#include "framework/job/saved_job.hpp"

namespace plait::host {
namespace {

ExitStatus forecast(const Arguments& arguments) {
  const std::size_t steps = forecast_steps(arguments.count("steps", 1));
  const fs::path folder = run_folder(arguments.text("DIR"));
  require_last_states(folder);
  const Registry registry = open_registry(arguments);
  const JobFile job = open_job(registry, folder / "job.json");
  const PreparedJob prepared(
      registry, job, past_rows(data_options_of(registry, job), arguments.text("covariates")));
  fmt::print("{}", write_forecast(folder, prepared, steps, arguments.text("covariates")));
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
