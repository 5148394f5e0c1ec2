// The charts of one model's evidence, and of several models side by side.
#include <fmt/format.h>

#include <algorithm>

#include "framework/report/html.hpp"
#include "framework/report/report.hpp"
#include "framework/report/time_axis.hpp"
#include "framework/report/views.hpp"

namespace plait::host {
namespace {

std::string difference_chart(const std::string& title, const Ranking::Difference& difference) {
  if (difference.times.empty()) return "";
  const TimeAxis time(difference.times);
  Values low = difference.values;
  Values high = difference.values;
  for (std::size_t k = 0; k < low.size(); ++k) {
    low[k] -= 2 * difference.errors[k];
    high[k] += 2 * difference.errors[k];
  }
  Plot plot(title, {1060, 210}, time.axis,
            Axis::numbered(Range{0, 0}.include(low).include(high).padded(0.03)));
  plot.band(time.places, low, high, "c0");
  plot.line({time.places.front(), time.places.back()}, {0, 0}, "limit");
  plot.line(time.places, difference.values, "line c0");
  return plot.svg();
}

}  // namespace

std::string evidence_view(const EvidenceOverTime& evidence) {
  if (evidence.times.empty()) return "";
  Values terms;
  double before = 0;
  for (const LogEvidence& each : evidence.values) {
    terms.push_back(each.estimate - before);
    before = each.estimate;
  }
  const TimeAxis time(evidence.times);
  Plot plot("log evidence of each row", {1060, 170}, time.axis,
            Axis::numbered(Range().include(terms).padded(0.03)));
  plot.line(time.places, terms, "trace c0");
  return section(
      "Evidence",
      fmt::format("The log evidence is {}: the sum, over the rows, of the log-density of "
                  "each given only those before it. A dip is a surprise.",
                  evidence.values.back().text()),
      plot.svg());
}

void write_ranking_report(const fs::path& file, const Ranking& ranking) {
  std::vector<std::vector<std::string>> cells = ranking.cells();
  for (std::string& title : cells[0]) std::ranges::replace(title, '_', ' ');  // So that they wrap.
  std::string body = section("Ranking", escape(ranking.verdict(), 1000), html_table(cells));
  std::string evidence;
  std::string scores;
  for (std::size_t k = 1; k < ranking.models.size(); ++k) {
    const std::string title = ranking.models[k].name + " less " + ranking.models[0].name;
    evidence += difference_chart(title, ranking.models[k].evidence_over_time);
    scores += difference_chart(title, ranking.models[k].score_over_time);
  }
  body +=
      section("Log evidence over time",
              "The difference on the rows up to each time, with two Monte Carlo errors on either "
              "side. It falls where the first model predicted better.",
              evidence);
  body += section("Predictive score over time",
                  "The difference on the rows up to each time, with two standard errors from the "
                  "spread between rows. A single step means that one row decides.",
                  scores);
  std::string warnings;
  for (const std::string& warning : ranking.warnings)
    warnings += fmt::format("<li>{}</li>", escape(warning, 1000));
  if (!warnings.empty()) body += section("Warnings", "", "<ul>" + warnings + "</ul>");
  write_file(file, page("Comparison of models", body));
}

}  // namespace plait::host
