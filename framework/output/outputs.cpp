#include "framework/output/outputs.hpp"

#include <fmt/format.h>

#include "framework/maximum/end_points.hpp"
#include "framework/output/tables.hpp"

namespace plait::host {

Outputs collect_outputs(const PreparedJob& prepared, const Plan& plan, RunResults results) {
  const Problem& problem = prepared.problem();
  Outputs outputs = {.draws = collect_draws(results.chains)};
  if (outputs.draws.rows() == 0) return outputs;
  outputs.states = name_states(summarise_states(results.chains, plan.replicates), prepared.series(),
                               problem.model->info().states);
  outputs.tables = pooled_tables(results.chains, *problem.model);
  outputs.last_states = last_states_table(results.chains, problem);
  const std::size_t populations = count_populations(results.chains, problem);
  outputs.evidence = pool_evidence(results.chains, prepared.series());
  results.chains.clear();

  const bool search = is_search(prepared.registry(), plan.sampler);
  Summary& summary = outputs.summary =
      summarise(outputs.draws, plan.replicates || search, populations);
  summary.units = prepared.series().unit_labels();
  summary.independent = plan.replicates;
  if (search) summary.search = end_points(prepared.prior(), outputs.draws);
  summary.seconds = results.seconds;
  summary.complete = outputs.draws.rows() == plan.chains * plan.draws;
  for (const NamedValues& table : outputs.tables) summary.tables.push_back(table.name);
  add_messages(summary, results.messages);
  if (!outputs.evidence.values.empty()) {
    summary.log_evidence = outputs.evidence.values.back();
    if (const std::string doubt = summary.log_evidence->doubt(); !doubt.empty())
      summary.messages.warn(doubt);
  }
  if (!summary.complete) {
    summary.messages.warn(fmt::format("The run stopped early, with {} of {} draws.",
                                      outputs.draws.rows(), plan.chains * plan.draws));
  }
  if (plan.keep_paths && outputs.last_states.values.empty()) {
    summary.messages.warn("No paths were kept, because this sampler draws none as it is set.");
  }
  return outputs;
}

void write_outputs(const fs::path& folder, const Outputs& outputs) {
  write_draws(folder / "draws.csv", outputs.draws);
  if (!outputs.states.columns.empty()) write_states(folder / "states.csv", outputs.states);
  if (!outputs.last_states.values.empty()) write_table(folder, outputs.last_states);
  write_predictive(folder, outputs.predictive);
  if (outputs.summary.log_evidence) write_evidence(folder, outputs.evidence);
  for (const NamedValues& table : outputs.tables) write_table(folder, table);
  write_file(folder / "summary.json", summary_json(outputs.summary));
}

Outputs read_outputs(const fs::path& folder) {
  Outputs outputs = {.draws = read_draws(folder)};
  outputs.summary = read_summary(folder, outputs.draws);
  if (fs::exists(folder / "states.csv")) outputs.states = read_states(folder / "states.csv");
  outputs.predictive = read_predictive(folder);
  if (outputs.summary.log_evidence) outputs.evidence = read_evidence(folder);
  for (const std::string& name : outputs.summary.tables) {
    if (fs::exists(folder / (name + ".csv")))
      outputs.tables.push_back(read_output_table(folder, name));
  }
  return outputs;
}

}  // namespace plait::host
