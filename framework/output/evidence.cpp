#include "framework/output/evidence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/data/table.hpp"
#include "framework/output/csv.hpp"
#include "plait/testing/evidence.hpp"

namespace plait::host {
namespace {

const std::vector<std::string>& evidence_header() {
  static const std::vector<std::string> header = {"time", "log_evidence", "se"};
  return header;
}

}  // namespace

std::string LogEvidence::text() const { return fmt::format("{:.3f} (se {:.2g})", estimate, se); }

/// The estimates of the evidence are then skewed, so their mean is usually too low.
std::string LogEvidence::doubt() const {
  constexpr double largest_error = 0.25;
  if (se <= largest_error) return "";
  return fmt::format(
      "The log evidence has a standard error of {:.2g}, so it is probably too low, and that error "
      "too. Use larger populations, or priors that are less vague.",
      se);
}

LogEvidence pool_log_estimates(const std::vector<double>& logs) {
  const double top = std::ranges::max(logs);
  if (top == -infinity) return {top, infinity};
  testing::Tally tally;
  for (const double each : logs) tally.add(std::exp(each - top));
  return {top + std::log(tally.mean()), tally.standard_error() / tally.mean()};
}

std::size_t count_populations(const std::vector<ChainResults>& chains, const Problem& problem) {
  std::size_t most = 0;
  for (const ChainResults& chain : chains) most = std::max(most, chain.log_evidence.size());
  return most / problem.data->rows.size();
}

EvidenceOverTime pool_evidence(const std::vector<ChainResults>& chains, const Series& series) {
  const std::size_t rows = series.data().rows.size();
  EvidenceOverTime evidence;
  for (std::size_t row = first_data_row(series); row < rows; ++row) {
    std::vector<double> logs;
    for (const ChainResults& chain : chains) {
      const std::size_t count = chain.log_evidence.size() / rows;
      std::copy_n(chain.log_evidence.data() + row * count, count, std::back_inserter(logs));
    }
    if (logs.empty()) break;
    evidence.times.push_back(series.time_label(row));
    evidence.values.push_back(pool_log_estimates(logs));
  }
  return evidence;
}

void write_evidence(const fs::path& folder, const EvidenceOverTime& evidence) {
  CsvWriter csv;
  csv.cells(evidence_header()).end_row();
  for (std::size_t row = 0; row < evidence.times.size(); ++row) {
    csv << evidence.times[row] << evidence.values[row].estimate << evidence.values[row].se;
    csv.end_row();
  }
  write_file(evidence_file(folder), csv.text());
}

EvidenceOverTime read_evidence(const fs::path& folder) {
  if (!fs::exists(evidence_file(folder))) return {};
  const TextTable table = read_csv(evidence_file(folder));
  if (table.header() != evidence_header()) {
    throw InputError(evidence_file(folder).string() +
                     " is not as Plait wrote it. Remove it to go on without it.");
  }
  EvidenceOverTime evidence;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    evidence.times.emplace_back(table.cell(row, 0));
    evidence.values.push_back({csv_number(table, row, 1), csv_number(table, row, 2)});
  }
  return evidence;
}

}  // namespace plait::host
