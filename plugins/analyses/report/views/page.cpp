#include <fmt/format.h>

#include <cmath>

#include "views.hpp"

namespace plait::analyses {
namespace {

std::string facts(const Outputs& outputs, const ReadyJob* job) {
  const std::size_t chains = outputs.draws.lengths.size();
  std::string html =
      fmt::format(fmt::runtime(outputs.summary.search ? "{} iterations from {} start{}"
                                                      : "{} draws in {} chain{}"),
                  count_rows(outputs.draws), chains, chains == 1 ? "" : "s");
  if (!std::isnan(outputs.summary.seconds))
    html += fmt::format(", in {:.1f} s", outputs.summary.seconds);
  if (!outputs.summary.units.empty())
    html += fmt::format(" &middot; {} units", outputs.summary.units.size());
  if (job != nullptr) {
    const fs::path file = Options(job->settings())["data"]["file"].text();
    html +=
        fmt::format(" &middot; {} rows of {} &middot; seed {}", job->problem().data->rows.size(),
                    escape(file == "-" ? "standard input" : file.filename().string()), job->seed());
  }
  return line_of_facts(html, outputs.summary.messages);
}

std::string search_sections(const Outputs& outputs, const SearchResults& search,
                            const ReadyJob* job) {
  std::string estimates;
  if (search.maximum) {
    estimates =
        section("Estimates",
                "se is the Monte Carlo error of the log-likelihood. A standard error is "
                "from the curvature at the maximum. Of two models, the lower AIC is better.",
                html_table(search.maximum->cells())) +
        search.maximum->derived_section();
  }
  return estimates +
         section("Results",
                 "Where each start ended. The maximum is the best of them, evaluated afresh.",
                 html_table(search.cells())) +
         traces_view(outputs.draws, search) +
         (outputs.summary.units.empty()
              ? predictive_view(outputs.predictive, job) + states_view(outputs.states, job)
              : units_view(outputs, job));
}

std::string sample_sections(const Outputs& outputs, const std::vector<NamedTable>& tables,
                            const ReadyJob* job) {
  const Summary& summary = outputs.summary;
  const SummaryTable results(outputs.draws.variables, summary.labels, true);
  std::string body =
      section("Results",
              "q05 and q95 bound a 90% interval. mcse_mean is the Monte Carlo error of the mean. " +
                  results.left_out,
              html_table(results.cells));
  const bool is_panel = !summary.units.empty();
  if (!is_panel) body += parameters_by_label(outputs) + predictive_view(outputs.predictive, job);
  body += evidence_view(outputs.evidence);
  body += variables_view(outputs, job == nullptr ? nullptr : job->problem().prior);
  body += is_panel ? units_view(outputs, job) : states_view(outputs.states, job);
  body += pairs_view(outputs);
  if (!is_panel) body += state_columns_view(outputs.states);
  body += tables_view(tables);
  body += section("The sampler's diagnostics",
                  "The other columns of draws.csv. The mean of one that is 0 or 1 is a rate.",
                  html_table(SummaryTable(outputs.draws.variables, summary.units, false).cells));
  return body;
}

}  // namespace

std::string report_page(const Outputs& outputs, const std::vector<NamedTable>& tables,
                        const ReadyJob* job, const std::string& folder,
                        View<const Field> forecast) {
  constexpr std::size_t longest_job = 30'000;
  const Summary& summary = outputs.summary;
  std::string body = facts(outputs, job) + verdict_view(outputs, folder);
  body += summary.search ? search_sections(outputs, *summary.search, job) + tables_view(tables)
                         : sample_sections(outputs, tables, job);
  body += forecast_view(forecast, job);
  if (job == nullptr) return html_page("Plait run", body);
  body += fmt::format("<details><summary>The job</summary><pre>{}</pre></details>\n",
                      escape(job->text(), longest_job));
  return html_page(fmt::format("{} by {}", job->problem().model_name, sampler_name(*job)), body);
}

}  // namespace plait::analyses
