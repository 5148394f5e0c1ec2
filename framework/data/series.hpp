#pragma once

#include <memory>

#include "framework/data/covariate_grid.hpp"
#include "plait/abi/data.hpp"
#include "plait/abi/series_facts.hpp"
#include "plait/toolkit/text/calendar.hpp"
#include "plait/toolkit/text/periods.hpp"

namespace plait::host {

/// Owns the time series that plugins see as `Data`. That of a panel has its units' rows end to end.
class Series {
 public:
  struct Content {
    DataOptions source;                ///< As a job that reads the same series would give it.
    std::vector<std::string> columns;  ///< The names of the observations.
    std::vector<double> times;
    std::vector<std::string> time_labels;      ///< Dates, or the names of individuals; or empty.
    bool dates = false;                        ///< Whether the times are days from 1970-01-01.
    CalendarUnit period = CalendarUnit::none;  ///< What the file's times name.
    /// Whether the first row is not the file's, but the unobserved one of `data.start`.
    bool has_start_row = false;
    std::vector<double> observations;  ///< Row after row.
    std::vector<Censoring> censoring;  ///< Of each of those, or empty.
    std::vector<double> covariates;    ///< NaN where one is missing.
    /// One for each file of covariates, if they have been read.
    std::vector<std::shared_ptr<const CovariateGrid>> tables;
    std::shared_ptr<const CovariateGrid> grid;  ///< Where `covariates` came from, or null.
    std::vector<std::string> labels;            ///< See `Data::labels`.
    bool numeric = false;  ///< Whether the observations are quantities, not labels or alleles.
    std::vector<std::string> notes;  ///< What the reader decided that the user should know.
    std::vector<std::string> warnings;
    std::vector<std::string> guesses;  ///< The rest of what it decided, if `surveying` is set.
    std::string unsaved;               ///< The bytes, if they came from a pipe and are in no file.

    /// Of a panel. Its own rows are made from theirs, when it becomes a `Series`.
    std::vector<Content> units;
    std::string unit;  ///< The label, if it is one of those.
    /// That of the panel's longest unit, since a short one with gaps may not show its own.
    std::shared_ptr<const Calendar> panel_calendar;

    /// The times without that of `data.start`.
    View<const double> row_times() const {
      return View<const double>(times).slice(has_start_row ? 1 : 0,
                                             times.size() - (has_start_row ? 1 : 0));
    }
  };

  /// A unit is given the `censored_columns` of its panel.
  explicit Series(Content content, std::vector<std::size_t> censored_columns = {});
  Series(const Series&) = delete;
  Series& operator=(const Series&) = delete;

  const Data& data() const { return data_; }
  const SeriesFacts& facts() const { return facts_; }
  const Content& content() const { return content_; }
  const DataOptions& source() const { return content_.source; }

  bool is_panel() const { return !units_.empty(); }
  /// Empty unless it is a panel.
  const std::vector<std::shared_ptr<const Series>>& units() const { return units_; }
  /// Empty unless it is a panel.
  std::vector<std::string> unit_labels() const;
  /// The label of each row's unit. Empty unless it is a panel.
  std::vector<std::string> row_units() const;

  /// A row's time, as outputs write it.
  std::string time_label(std::size_t row) const;

  /// What to add to a message that numbers the rows, if they are not numbered as in the file.
  std::string row_hint(const std::string& message) const;

 private:
  Content content_;
  std::vector<std::size_t> censored_columns_;
  std::vector<std::shared_ptr<const Series>> units_;
  std::vector<double> whole_covariates_;  ///< With stand-ins for those that are missing.
  std::vector<Row> rows_;
  std::vector<const char*> columns_;
  std::vector<const char*> covariates_;
  std::vector<const char*> labels_;
  Data data_;
  SeriesFacts facts_;
};

/// Throws an `InputError` that names the file and, where it can, the line and the column.
std::unique_ptr<Series> read_series(const DataOptions& options);

/// The rows of the file that `options` names, from the file or from its bytes.
Series::Content read_content(const DataOptions& options);
Series::Content parse_series(std::string bytes, DataOptions options);

/// Makes the labels and the observations fit new times, at which nothing is observed.
void clear_observations(Series::Content& content);

/// Completes the rows of a file: adds those of `data.start` and `data.fill`, and the values of a
/// covariate file, which it reads unless `content.grid` is set. `later` is as for
/// `join_covariates`. Throws `InputError`.
std::unique_ptr<Series> make_series(Series::Content content, const fs::path& later = {});

/// The row of `data.start` is none of the data's.
inline std::size_t first_data_row(const Series& series) { return series.facts().first_data_row; }

}  // namespace plait::host
