#include "framework/data/model_names.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace plait::host {

void look_for_model_names(const TextTable& table, DataOptions& options) {
  const std::vector<std::string>& observations = options.model_observations;
  const bool named = !options.interpolation.empty() ||
                     std::any_of(observations.begin(), observations.end(),
                                 [&](const std::string& name) { return table.has_column(name); });
  if (options.columns.empty() && named) {
    options.columns = observations;
    // What one table of covariates lacks may be elsewhere.
    const auto is_absent = [&](const std::string& name) { return !table.has_column(name); };
    if (!options.interpolation.empty() && options.may_lack_observations &&
        !std::ranges::all_of(observations, is_absent))
      std::erase_if(options.columns, is_absent);
  }
  for (const std::string& name : options.covariates) {
    if (!options.covariate_file || table.has_column(name)) continue;
    fail_at(
        "data.covariates",
        fmt::format(R"(neither {} nor {} has a column "{}". Add it, or list a table that has it.)",
                    options.covariate_file->name(), table.name(), shorten(name)));
  }
  if (options.covariates.empty() && !options.covariate_file) {
    options.covariates = options.model_covariates;
  }
  put_in_model_order(options.columns, observations);
  put_in_model_order(options.covariates, options.model_covariates);
}

void put_in_model_order(std::vector<std::string>& columns, const std::vector<std::string>& model) {
  if (columns.size() != model.size()) return;
  std::vector<std::string> ordered(model.size());
  for (const bool exact : {true, false}) {
    for (std::size_t k = 0; k < model.size(); ++k) {
      const auto found = std::find_if(columns.begin(), columns.end(), [&](const std::string& name) {
        return exact ? name == model[k] : plain_name(name) == plain_name(model[k]);
      });
      if (!ordered[k].empty() || found == columns.end()) continue;
      ordered[k] = *found;
      columns.erase(found);
    }
  }
  auto next = columns.begin();
  for (std::string& name : ordered) {
    if (name.empty() && next != columns.end()) name = *next++;
  }
  columns = ordered;
}

}  // namespace plait::host
