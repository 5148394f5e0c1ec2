#include "framework/output/outputs.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "framework/job/saved_job.hpp"
#include "framework/output/states.hpp"
#include "framework/output/tables.hpp"
#include "plait/toolkit/analysis/csv.hpp"

namespace plait::host {

Outputs::Outputs(const Registry& registry, const fs::path& folder)
    : registry_(registry), folder_(folder), title_(folder) {}

Outputs::Outputs(const PreparedJob& prepared, const Plan& plan, RunResults results,
                 const fs::path& folder, const fs::path& title)
    : registry_(prepared.registry()),
      folder_(folder),
      title_(title.empty() ? folder : title),
      written_(false),
      is_sample_(registry_.get(Sampler::kind, plan.sampler, "").posterior),
      job_(std::make_unique<LentJob>(prepared)),
      draws_(collect_draws(results.chains)),
      summary_(std::make_shared<Json>(blank_summary())) {
  Json& summary = *summary_;
  const std::size_t rows = draws_->rows();
  const std::optional<UntilEss>& until = results.until;
  const std::size_t due = plan.chains * (until && until->ended() ? until->length() : plan.draws);
  summary.update(
      {{"seconds", results.seconds}, {"independent", plan.replicates}, {"complete", rows == due}});
  if (rows == 0) return;
  const Reporter reporter(prepared.problem());
  add_tables(prepared, plan, results.chains, reporter);
  const std::vector<std::string> derived = add_quantities(*draws_, reporter, messages_);
  if (!derived.empty()) summary["derived"] = derived;
  for (const Variable& variable : draws_->variables) {
    if (!variable.result) summary["diagnostic_columns"].push_back(variable.name);
  }
  for (ChainResults& chain : results.chains) {
    for (const auto& [name, values] : chain.named) {
      if (name == grouped_result)
        summary["populations"] = values.size() / prepared.series().data().rows.size();
      if (!name.starts_with('.')) summary["results"][name][named_.size()] = values;
    }
    named_.push_back(std::move(chain.named));
  }
  results.chains.clear();
  if (prepared.series().is_panel()) summary["units"] = prepared.series().unit_labels();
  if (const auto* const arrays = find<ModelArrays>(*prepared.problem().model)) {
    for (const LabelledAxis& axis : dimensions_of(*arrays))
      summary["dimensions"][axis.dimension()] = axis.labels();
  }
  const DiagnosedDraws& diagnosed = diagnosed_.emplace(*draws_, summary.value("populations", 0));
  if (is_sample_ && !plan.replicates) diagnosed.warn_of_poor_results(messages_, derived);
  messages_.add_chains(results.messages);
  if (const auto& [count, near, cause] = messages_.failures; count > 0)
    summary["failures"] = {{"count", count}, {"near_posterior", near}, {"cause", cause}};
  if (until) {
    until->tell(messages_);
    summary["until_ess"] = {
        {"target", plan.until_ess}, {"reached", until->reached()}, {"draws", rows / plan.chains}};
  }
  if (rows < due)
    messages_.warn(fmt::format("The run stopped early, with {} of {}{} draws.", rows,
                               until ? "at most " : "", due));
  if (plan.keep_paths && reporter.names().empty()) {
    messages_.warn("No paths were kept, because the model has no states.");
  } else if (plan.keep_paths && !tables_.contains("last_states")) {
    messages_.warn("No paths were kept, because this sampler draws none as it is set.");
  }
}

void Outputs::add_tables(const PreparedJob& prepared, const Plan& plan,
                         const std::vector<ChainResults>& chains, const Reporter& reporter) {
  if (auto columns = summarise_states(chains, plan.replicates); !columns.empty())
    tables_["states"] = states_table(std::move(columns), prepared.series(), reporter);
  const RunningMoments& moments = chains[0].variances;
  if (moments.count() > 0 && !reporter.reported().of_states.empty() &&
      moments.means().size() < reporter.line_names().size() * prepared.series().data().rows.size())
    messages_.note("derived from states", "left out, as this sampler gives only moments of states");
  if (auto [last, hidden] = last_states_tables(chains, reporter);
      !last.fields()[0].numbers.empty()) {
    tables_["last_states"] = std::move(last);
    if (!hidden.fields().empty()) tables_[hidden_states_table] = std::move(hidden);
  }
  for (const NamedValues& table : pooled_tables(chains, *reporter.problem().model)) {
    tables_[table.name] = frame_of(table);
    stored()["tables"].push_back(table.name);
  }
}

void Outputs::write() {
  write_draws(folder_ / "draws.csv", draws_of());
  for (auto& [name, table] : tables_) write_frame(folder_ / (name + ".csv"), table.fields());
  Json summary = with_messages();
  if (diagnosed_ && is_sample_) summary["variables"] = diagnosed_->json();
  write_file(folder_ / "summary.json", to_text(summary));
  written_ = true;
}

Json& Outputs::stored() {
  if (summary_) return *summary_;
  const Json found = read_summary(folder_);
  Json& summary = *(summary_ = std::make_shared<Json>(found.is_null() ? blank_summary() : found));
  is_sample_ = found.is_null() || !summary["variables"].empty();
  summary["variables"] = Json::object();
  messages_.warnings = as_texts(summary["warnings"], "warnings");
  for (const auto& [name, text] : summary["notes"].items()) messages_.note(name, text);
  if (found.is_null()) diagnosed_.emplace(draws_of(), 0).warn_of_poor_results(messages_);
  return summary;
}

Messages& Outputs::messages() {
  stored();
  return messages_;
}

Json Outputs::with_messages() {
  Json summary = stored();
  summary["warnings"] = messages_.warnings;
  for (const auto& [name, text] : messages_.notes) summary["notes"][name] = text;
  return summary;
}

const Value& Outputs::summary() {
  return lent_summaries_.emplace_back(with_messages(), (folder_ / "summary.json").string());
}

Draws& Outputs::draws_of() { return draws_ ? *draws_ : draws_.emplace(read_draws(folder_)); }

/// Stored draws are diagnosed afresh.
const RunDraws& Outputs::draws() {
  Draws& drawn = draws_of();
  const Json& summary = stored();
  if (diagnosed_) return diagnosed_->view();
  const auto hidden = as_texts(summary["diagnostic_columns"], "diagnostic_columns");
  for (Variable& variable : drawn.variables) variable.result = !contains(hidden, variable.name);
  return diagnosed_.emplace(drawn, summary.value("populations", 0)).view();
}

View<const DrawnVariable> Outputs::summarised() {
  const View<const DrawnVariable> variables = draws().variables;
  return is_sample_ ? variables : View<const DrawnVariable>();
}

const ReadyJob& Outputs::job() {
  if (!job_)
    job_ = std::make_unique<LentJob>(registry_, open_job(registry_, folder_ / "job.json"), "");
  return *job_;
}

const SeenRows& Outputs::rows() {
  if (!written_ || !stored().contains("populations")) return job().rows();
  if (!stored_rows_) rows_ = stored_rows_.emplace(StoredRows::read(folder_)).lend();
  return rows_;
}

View<const double> Outputs::named_result(const char* name, std::size_t chain) const {
  return chain < named_.size() && named_[chain].contains(name)
             ? View<const double>(named_[chain].at(name))
             : View<const double>();
}

View<const Field> Outputs::table(const char* name, const char* last_label) {
  if (tables_.contains(name)) return tables_[name].fields();
  // The files of a run that is not yet written are those of an earlier one.
  const fs::path file = folder_ / (name + std::string(".csv"));
  if (!written_ || !fs::exists(file)) return {};
  return tables_.emplace(name, read_frame(file, last_label)).first->second.fields();
}

void Outputs::put_table(const char* name, View<const Field> table) {
  const bool of_states = contains({"states", "last_states", hidden_states_table}, name);
  if (!is_table(of_states && !is_sample_ ? "table" : name, table.size(), 0))
    throw std::runtime_error(fmt::format("it gave a table with a bad name or shape: {}", name));
  check_lengths(table);
  if (written_) write_frame(folder_ / (name + std::string(".csv")), table);
  tables_[name] = Frame(table);
}

void Outputs::put_result(const char* key, const char* json) {
  const Json value = parse_json(json);
  if (blank_summary().contains(key) && (key != std::string("complete") || !value.is_boolean()))
    throw std::runtime_error(fmt::format("\"{}\" in summary.json is the host's own.", key));
  stored()[key] = value;
}

}  // namespace plait::host
