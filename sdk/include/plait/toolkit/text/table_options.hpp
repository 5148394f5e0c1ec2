// What a job and its model say about how a table is to be read.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "plait/toolkit/text/layout.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait {

/// A time that a job gives, as a number or as a date.
struct GivenTime {
  double time = 0;
  bool is_date = false;
  double zone = 0;   ///< The days by which the clock that it was written on is ahead of `time`.
  std::string days;  ///< As it was written, if it names whole days and not a moment.
};

/// Throws an `InputError` at `location` unless it is of the same kind as the data's times.
double time_on_scale(const GivenTime& given, bool dates, const char* location);

/// Whether a date goes on to a time of day.
bool has_time_of_day(std::string_view date);

/// A time as outputs and messages write it.
std::string time_text(double time, bool is_date);

/// What a reader decided, or doubts, that the user should know.
struct Remarks {
  std::vector<std::string> notes, warnings;
  std::vector<std::string> guesses;  ///< What the evidence left in little doubt.
};

/// What is empty or absent is worked out from the file. `docs/data.md` explains each option.
struct TableOptions {
  std::vector<std::string> columns;  ///< Empty for all but the time and the covariates.
  /// Absent to find it by its name; empty for none, so that rows are numbered from 1.
  std::optional<std::string> time;
  /// The year and its parts, if the time is in several columns. `time` is then the first.
  std::vector<std::string> time_parts;
  std::string unit;                     ///< The column that tells a panel's series apart, or empty.
  std::vector<std::string> covariates;  ///< Those that are columns of the data.
  std::string interpolation;            ///< Of a covariate file: "linear" or "constant".
  std::optional<GivenTime> start;
  std::map<std::string, GivenTime> unit_starts;  ///< In place of `start`, by label.
  /// Whether the job came with a hash. It is then a run's, and no new choice may be made for it.
  bool recorded = false;

  LayoutOptions layout;
  std::string decimal;  ///< "." or ",".
  std::string dates;    ///< "day-first", "month-first", or a form such as "year-month".
  std::string weeks;    ///< "iso" or "mmwr".
  std::string periods;  ///< Where in its week or month a row stands: "start" or "end".
  std::string zone;     ///< The clock by which times with a zone are read: "utc" or "local".
  std::optional<double> rounding;    ///< See `SeriesFacts::time_rounding`.
  std::optional<bool> replicates;    ///< Whether rows may share a time.
  std::vector<std::string> missing;  ///< Further cells that mean a missing value.
  std::vector<std::string> flags;    ///< Further marks after a value that leave it as it is.
  std::optional<bool> tidy;          ///< Whether lines of units, codes and totals are passed over.
  std::string frequency;  ///< Which rows to read, where years, quarters and months are mixed.
  bool sort = false;
  /// Only the rows that have one of these cells in each of these columns are read.
  std::vector<std::pair<std::string, std::vector<std::string>>> where;
  std::optional<GivenTime> from, to;

  std::string transform;  ///< "log", "difference", "log-return" or "increments".

  // These come from the model or the command, not from the job.
  bool model_takes_labels = false;
  std::vector<std::string> model_observations;  ///< The names of columns to look for.
  std::vector<std::string> model_accepts;       ///< The list of that name in its manifest.
  bool may_lack_observations = false;
  /// Whether it is read only to be shown. Columns of words are then not among the default
  /// `columns`.
  bool surveying = false;

  bool accepts(const char* feature) const { return contains(model_accepts, feature); }
};

/// A refusal that some change to the options gets past.
class OpenChoice : public InputError {
 public:
  OpenChoice(const std::string& message, std::function<void(TableOptions&)> change)
      : InputError(message), settle(std::move(change)) {}

  std::function<void(TableOptions&)> settle;  ///< Makes one such change.
};

}  // namespace plait
