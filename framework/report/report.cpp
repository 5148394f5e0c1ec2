#include "framework/report/report.hpp"

#include <fmt/format.h>

#include <cmath>

#include "framework/job/saved_job.hpp"
#include "framework/output/over_units.hpp"
#include "framework/report/html.hpp"
#include "framework/report/views.hpp"

namespace plait::host {
namespace {

std::string line_of_facts(std::string html, const Messages& messages) {
  constexpr std::size_t most_notes = 30;
  const auto& notes = messages.notes;
  for (std::size_t k = 0; k < std::min(notes.size(), most_notes); ++k) {
    html += fmt::format(" &middot; {}: {}", escape(notes[k].first), escape(notes[k].second, 300));
  }
  return fmt::format("<p class=\"guide\">{}</p>\n", html);
}

std::string facts(const Outputs& outputs, const PreparedJob* prepared) {
  const std::size_t chains = outputs.draws.lengths.size();
  std::string html =
      fmt::format(fmt::runtime(outputs.summary.search ? "{} iterations from {} start{}"
                                                      : "{} draws in {} chain{}"),
                  outputs.draws.rows(), chains, chains == 1 ? "" : "s");
  if (!std::isnan(outputs.summary.seconds))
    html += fmt::format(", in {:.1f} s", outputs.summary.seconds);
  if (!outputs.summary.units.empty())
    html += fmt::format(" &middot; {} units", outputs.summary.units.size());
  if (prepared != nullptr) {
    html += fmt::format(
        " &middot; {} rows of {} &middot; seed {}", prepared->series().data().rows.size(),
        escape(fs::path(prepared->series().source().name()).filename().string()), prepared->seed());
  }
  return line_of_facts(html, outputs.summary.messages);
}

std::string search_sections(const Outputs& outputs, const SearchResults& search,
                            const Series* series) {
  return section(
             "Results",
             "Where each start ended. The maximum is the best of them, evaluated afresh, and se "
             "is the Monte Carlo error of a log-likelihood.",
             html_table(search.cells())) +
         traces_view(outputs.draws, search) +
         (outputs.summary.units.empty()
              ? predictive_view(outputs.predictive, series) + states_view(outputs.states, series)
              : units_view(outputs, series)) +
         tables_view(outputs.tables);
}

std::string sample_sections(const Outputs& outputs, const Prior* prior, const Series* series) {
  const Summary& summary = outputs.summary;
  std::string body =
      section("Results",
              "q05 and q95 bound a 90% interval. mcse_mean is the Monte Carlo error of the mean. " +
                  lines_left_out(summary),
              html_table(summary_cells(summary, true)));
  const bool is_panel = !summary.units.empty();
  if (!is_panel) body += predictive_view(outputs.predictive, series);
  body += evidence_view(outputs.evidence);
  body += variables_view(outputs, prior);
  body += is_panel ? units_view(outputs, series) : states_view(outputs.states, series);
  body += pairs_view(outputs);
  if (!is_panel) body += state_columns_view(outputs.states);
  body += tables_view(outputs.tables);
  body += section("The sampler's diagnostics",
                  "The other columns of draws.csv. The mean of one that is 0 or 1 is a rate.",
                  html_table(summary_cells(summary, false)));
  return body;
}

}  // namespace

void write_report(const fs::path& folder, const Outputs& outputs, const PreparedJob* prepared,
                  const fs::path& final_folder) {
  constexpr std::size_t longest_job = 30'000;
  const Summary& summary = outputs.summary;
  std::string body = facts(outputs, prepared);
  body += verdict_view(outputs, (final_folder.empty() ? folder : final_folder).string());
  const Series* const series = prepared == nullptr ? nullptr : &prepared->series();
  const Prior* const prior = prepared == nullptr ? nullptr : prepared->problem().prior;
  body += summary.search ? search_sections(outputs, *summary.search, series)
                         : sample_sections(outputs, prior, series);
  std::string title = "Plait run";
  if (prepared != nullptr) {
    title = fmt::format("{} by {}", prepared->problem().model_name, sampler_name(*prepared));
    body += fmt::format("<details><summary>The job</summary><pre>{}</pre></details>\n",
                        escape(to_text(prepared->resolved()), longest_job));
  }
  write_file(folder / "report.html", page(title, body));
}

void write_profile_report(const fs::path& folder, const Profile& profile) {
  std::string body =
      line_of_facts(fmt::format("{} points", profile.points.size()), profile.messages);
  body += verdict_view(profile);
  body += profile_view(profile);
  body += section("Maximum",
                  "Over all the parameters. Each search has a report of its own, under searches/.",
                  html_table(profile.maximum.cells()));
  write_file(folder / "report.html", page("Profile of " + profile.parameter, body));
}

}  // namespace plait::host
