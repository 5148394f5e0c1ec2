#include "framework/report/report.hpp"

#include <fmt/core.h>

#include <cmath>

#include "framework/job/saved_job.hpp"
#include "framework/report/html.hpp"
#include "framework/report/views.hpp"

namespace plait::host {
namespace {

std::string facts(const Outputs& outputs, const PreparedJob* prepared) {
  constexpr std::size_t most_notes = 30;
  const std::size_t chains = outputs.draws.lengths.size();
  std::string html =
      fmt::format("{} draws in {} chain{}", outputs.draws.rows(), chains, chains == 1 ? "" : "s");
  if (!std::isnan(outputs.summary.seconds))
    html += fmt::format(", in {:.1f} s", outputs.summary.seconds);
  if (prepared != nullptr) {
    html += fmt::format(
        " &middot; {} rows of {} &middot; seed {}", prepared->series().data().rows.size(),
        escape(fs::path(prepared->series().source().name()).filename().string()), prepared->seed());
  }
  const auto& notes = outputs.summary.messages.notes;
  for (std::size_t k = 0; k < std::min(notes.size(), most_notes); ++k) {
    html += fmt::format(" &middot; {}: {}", escape(notes[k].first), escape(notes[k].second, 300));
  }
  return fmt::format("<p class=\"guide\">{}</p>\n", html);
}

}  // namespace

void write_report(const fs::path& folder, const Outputs& outputs, const PreparedJob* prepared) {
  constexpr std::size_t longest_job = 30'000;
  const Summary& summary = outputs.summary;
  std::string body = facts(outputs, prepared);
  body += verdict_view(outputs, folder.string());
  body +=
      section("Results",
              "q05 and q95 bound a 90% interval. mcse_mean is the Monte Carlo error of the mean.",
              html_table(summary_cells(summary, true)));
  const Series* const series = prepared == nullptr ? nullptr : &prepared->series();
  body += predictive_view(outputs.predictive, series);
  body += variables_view(outputs, prepared == nullptr ? nullptr : prepared->problem().prior);
  body += states_view(outputs.states, series);
  body += pairs_view(outputs);
  body += state_columns_view(outputs.states);
  body += tables_view(outputs.tables);
  body += section("The sampler's diagnostics",
                  "The other columns of draws.csv. The mean of one that is 0 or 1 is a rate.",
                  html_table(summary_cells(summary, false)));
  std::string title = "Plait run";
  if (prepared != nullptr) {
    title = fmt::format("{} by {}", prepared->problem().model_name, sampler_name(*prepared));
    body += fmt::format("<details><summary>The job</summary><pre>{}</pre></details>\n",
                        escape(to_text(prepared->resolved()), longest_job));
  }
  write_file(folder / "report.html", page(title, body));
}

}  // namespace plait::host
