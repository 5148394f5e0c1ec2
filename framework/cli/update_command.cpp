#include <fmt/format.h>

#include <boost/algorithm/string/replace.hpp>

#include "framework/cli/common.hpp"
#include "framework/cli/watched_run.hpp"
#include "framework/forecast/forecast.hpp"
#include "framework/update/update.hpp"

namespace plait::host {
namespace {

/// Where `status_of` would speak of resuming, an update is simply repeated.
ExitStatus take_in_rows(const Arguments& arguments, const RunOptions& options, Update& update) try {
  const RunOutcome outcome = watch(
      arguments, options,
      [&](const RunOptions& watched, RunControl& control) { return update.run(watched, control); });
  if (outcome.complete && outcome.failure.empty()) print_summary(outcome.outputs.summary);
  return status_of(outcome, options);
} catch (const InputError&) {
  throw;
} catch (const std::runtime_error& error) {
  throw std::runtime_error(
      boost::replace_all_copy(std::string(error.what()), "`plait resume`", "the same command") +
      "\nThe earlier run is as it was.");
}

ExitStatus update(const Arguments& arguments) {
  constexpr std::size_t usual_steps = 10;
  return lead(arguments, [&](RunOptions options) {
    const std::size_t steps =
        arguments.has("steps") ? forecast_steps(arguments.count("steps", 0)) : usual_steps;
    const Registry registry = open_registry(arguments);
    options.folder = run_folder(arguments.text("DIR"));
    options.way_on = "The earlier run is as it was, and the same command goes on with the update.";
    // A table of covariates is part of the job. Columns are in the data, and only their future is
    // not.
    const bool has_table = has_covariate_table(registry, options.folder);
    const std::string covariates = arguments.text("covariates");
    Update update(registry, options.folder, arguments.text("data"), has_table ? covariates : "");
    const std::string future = has_table ? "" : covariates;
    if (steps > 0 && (arguments.has("steps") || !future.empty()))
      future_rows(update.prepared(), steps, future);
    if (update.is_needless()) {
      print_warning("These data have no new rows and no revised ones, so the run is as it was.");
    } else if (const ExitStatus status = take_in_rows(arguments, options, update);
               status != ExitStatus::done) {
      return status;
    }
    try {
      if (steps > 0)
        fmt::print("\n{}", write_forecast(options.folder, update.prepared(), steps, future));
    } catch (const InputError& error) {
      print_warning(fmt::format("The run is up to date, but has no forecast: {}", error.what()));
    }
    return ExitStatus::done;
  });
}

}  // namespace

Command update_command() {
  const auto flags = with_running_flags(
      {{"data", "FILE", "the whole series, with its new rows; - is standard input", true},
       {"steps", "H", "the number of rows to forecast; by default, 10"},
       {"covariates", "FILE", "the whole table of covariates, or the future of the data's own"},
       plugin_path_flag()});
  return {
      "update", {"DIR"}, "Carry a run on through new rows of data, and forecast.", flags, update};
}

}  // namespace plait::host
