#include "framework/data/long_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "framework/data/model_names.hpp"
#include "framework/data/read_table.hpp"
#include "framework/data/units.hpp"
#include "plait/toolkit/text/array_columns.hpp"
#include "plait/toolkit/text/chosen_rows.hpp"
#include "plait/toolkit/text/dates.hpp"
#include "plait/toolkit/text/wide_rows.hpp"

namespace plait::host {
namespace {

using Names = std::vector<std::string>;

/// Puts the parts of one unit side by side, on all the times that any of them has.
void join_parts(const LongTable& layout, const std::vector<Series::Content>& parts,
                const WantedEntries& observed, const WantedEntries& covariates,
                Series::Content& series) {
  std::vector<LongPart> own;
  for (const Series::Content& part : parts) {
    const LongTable::Part& labels = layout.part(part.unit);
    if (labels.unit == series.unit)
      own.push_back({&labels, part.times, part.observations, part.censoring, part.covariates});
  }
  WideRows rows(own, series.dates, series.source.interpolation);
  series.observations = rows.values(observed, &series.censoring);
  series.covariates = rows.values(covariates, nullptr);
  series.times = rows.times();
  if (series.dates)
    std::ranges::transform(series.times, std::back_inserter(series.time_labels), iso_date);
  if (rows.absent() > 0 && series.source.interpolation.empty())
    series.notes.push_back(fmt::format("{} missing for want of a line", rows.absent()));
}

/// Reads the parts as the units of a panel, so that their times are judged as any others.
Series::Content read_long_rows(TextTable table, LongTable& layout, Series::Content content) {
  const DataOptions given = content.source;
  DataOptions& options = content.source;
  const Names& usual = given.model_observations;
  Names names = given.columns.empty() ? usual : given.columns;
  // A file of later rows gives whichever covariates it has.
  if (names.empty()) names = layout.names_in(table, given.outline->covariates);
  Names covariate_names =
      given.covariates.empty() && !given.covariate_file ? given.model_covariates : given.covariates;
  put_in_model_order(names, usual);
  put_in_model_order(covariate_names, given.model_covariates);
  WantedEntries observed(layout, names);
  WantedEntries covariates(layout, covariate_names);
  options.model_observations = observed.columns;
  if (!given.columns.empty()) options.columns = observed.columns;
  options.model_covariates = options.covariates = covariates.columns;
  options.unit = LongTable::part_column;
  options.unit_starts.clear();
  options.replicates = given.replicates.value_or(false);
  options.sort = true;
  drop_empty_rows(table);
  table = layout.split(table, usual.empty() || !given.interpolation.empty(), content.warnings);
  std::erase_if(options.where, [&](const auto& match) { return !table.has_column(match.first); });
  content = read_rows(std::move(table), std::move(content));

  content.columns = options.columns = observed.settle(options.columns);
  options.covariates = covariates.settle(options.covariates);
  options.model_observations = usual;
  options.model_covariates = given.model_covariates;
  options.unit = given.unit;
  options.unit_starts = given.unit_starts;
  options.replicates = given.replicates;
  options.sort = given.sort;
  options.where = given.where;
  const std::vector<Series::Content> parts = std::exchange(content.units, {});
  for (const Series::Content& part : parts) {
    const std::string& unit = layout.part(part.unit).unit;
    if (!unit.empty() && std::ranges::count(content.units, unit, &Series::Content::unit) == 0)
      content.units.push_back(empty_unit(content, unit));
  }
  for_each_series(content,
                  [&](auto& series) { join_parts(layout, parts, observed, covariates, series); });
  if (!content.units.empty()) settle_units(content);
  return content;
}

}  // namespace

Series::Content read_labelled_rows(TextTable table, Series::Content content) {
  const std::shared_ptr<const ModelOutline> outline = content.source.outline;
  DataOptions& options = content.source;
  if (!outline) return read_rows(std::move(table), std::move(content));
  std::vector<LabelledArray> arrays = outline->covariates;
  const bool is_data = options.interpolation.empty() && !options.model_observations.empty();
  if (is_data)
    arrays.insert(arrays.begin(), outline->observations.begin(), outline->observations.end());
  if (std::ranges::none_of(arrays, &LabelledArray::has_dimension))
    return read_rows(std::move(table), std::move(content));
  const Names across = LongTable(table, arrays, options.unit).label_columns();
  if (table.layout().first_time_column && across.size() == 1 && options.unit.empty())
    table.lengthen(table.column(across[0], "data"));
  const std::vector<LabelledArray>& main = is_data ? outline->observations : outline->covariates;
  if (options.columns.empty()) require_label_columns(table, main, options.unit);
  LongTable layout(table, arrays, options.unit);
  if (!layout.label_columns().empty())
    return read_long_rows(std::move(table), layout, std::move(content));
  if (table.layout().first_time_column) return read_rows(std::move(table), std::move(content));
  name_columns_by_label(table, main, options.columns);
  if (is_data) name_columns_by_label(table, outline->covariates, options.covariates);
  if (main.size() == 1 && main[0].axes.size() == 1)
    put_in_model_order(options.columns, main[0].axes[0].labels());
  const bool is_by_position = is_data && options.columns.empty() && !table.layout().header.empty();
  content = read_rows(std::move(table), std::move(content));
  if (is_by_position) warn_of_unlabelled_columns(content.columns, main, content.warnings);
  return content;
}

}  // namespace plait::host
