// The sections of the report, each as HTML and empty if the run has nothing for it. They go by the
// shape of an output, never by its name, so a new sampler's outputs are drawn too. Each shows a
// bounded number of charts, which keeps the file under 5 MB.
#pragma once

#include "../../common/html.hpp"
#include "../../common/outputs.hpp"
#include "../../common/plot.hpp"
#include "plait/toolkit/analysis/summary_table.hpp"

namespace plait::analyses {

/// Whether to trust the results, and what to try next. `folder` goes into the commands.
std::string verdict_view(const Outputs& outputs, const std::string& folder);

/// For a search: each column of the draws over the iterations.
std::string traces_view(const RunDraws& draws, const SearchResults& search);

/// The data over their one-step bands, PIT histograms, the rows that fit worst, and simulations.
/// `job` may be null.
std::string predictive_view(const Predictive& table, const ReadyJob* job);
std::string forecast_view(View<const Field> table, const ReadyJob* job);

/// The parts of that which a panel's view uses.
std::string band_chart(const Predictive& table, std::size_t column, const std::string& title,
                       Plot::Size size);
std::string pit_chart(const Predictive& table, std::size_t column);

/// For each result: a trace, a histogram with the prior, and autocorrelations. `prior` may be null.
std::string variables_view(const Outputs& outputs, const Prior* prior);

std::string pairs_view(const Outputs& outputs);

/// Bands, with the data unless `job` is null.
std::string states_view(const States& states, const ReadyJob* job);

/// One state's part of that, with `data` unless it is empty.
std::string state_chart(const States& states, std::size_t state, const Values& data,
                        const std::string& title, Plot::Size size);

/// A line for each column of the states that a sampler added.
std::string state_columns_view(const States& states);

/// The evidence as it grew: what each row added.
std::string evidence_view(const EvidenceOverTime& evidence);

/// For a panel, in place of the views of predictions and states: the parameters over the units, the
/// units that fit worst, and small charts of each unit.
std::string units_view(const Outputs& outputs, const ReadyJob* job);

/// The first part of that, which a model with dimensions has too.
std::string parameters_by_label(const Outputs& outputs);

/// A small chart for each of many observations, and a table of those that fit worst.
std::string fit_by_column(const Predictive& table, bool numeric);

/// The places of at most so many names, in order, which each array gets an equal share of.
std::vector<std::size_t> spread_over_arrays(const std::vector<std::string>& names,
                                            std::size_t most);

struct NamedTable {
  std::string name;
  View<const Field> columns;
};

/// A heat map for a square table, and curves against the first column for any other.
std::string tables_view(const std::vector<NamedTable>& tables);

/// The whole page. With no `job`, it lacks the priors and the data.
std::string report_page(const Outputs& outputs, const std::vector<NamedTable>& tables,
                        const ReadyJob* job, const std::string& folder,
                        View<const Field> forecast = {});

}  // namespace plait::analyses
