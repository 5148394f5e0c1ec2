// `data`, which shows how a file is read, with no model.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <span>

#include "framework/cli/common.hpp"
#include "framework/data/spacing.hpp"
#include "framework/job/readers_of.hpp"
#include "framework/support/limits.hpp"
#include "plait/toolkit/analysis/csv.hpp"
#include "plait/toolkit/text/censoring.hpp"

namespace plait::host {
namespace {

DataOptions options_from(const Arguments& arguments, const Registry& registry) {
  JobFile job("{}", fs::current_path());
  job.set_data_file(arguments.text("FILE"));
  for (const std::string& change : arguments.all("set"))
    job.set(change.starts_with("data.") ? change : "data." + change);
  DataOptions options =
      parse_data_options(job.json()["data"], fs::current_path(), readers_of(registry));
  options.surveying = options.may_lack_observations = true;
  options.model_accepts = {"replicates", "missing-covariates", "mixed-covariates", "rounded-times"};
  return options;
}

/// A sequence is read only for a model that takes labels. Null if the file is none.
std::unique_ptr<Series> as_sequence(const std::string& bytes, DataOptions options) try {
  options.model_takes_labels = true;
  Series::Content content = parse_series(bytes, options);
  return content.labels.empty() ? nullptr : make_series(std::move(content));
} catch (const InputError&) {
  return nullptr;
}

/// Where a job would have to choose, it takes one way and gives the message as a warning.
std::unique_ptr<Series> survey(DataOptions options) {
  constexpr std::size_t most_choices = 4;
  const std::string bytes = read_file(options.file, limits::data_bytes);
  for (std::vector<std::string> choices;;) {
    try {
      Series::Content content = parse_series(bytes, options);
      content.warnings.insert(content.warnings.begin(), choices.begin(), choices.end());
      return make_series(std::move(content));
    } catch (const OpenChoice& choice) {
      if (choices.size() == most_choices) throw;
      choices.emplace_back(choice.what());
      choice.settle(options);
    } catch (const InputError&) {
      if (std::unique_ptr<Series> sequence = as_sequence(bytes, options)) return sequence;
      throw;
    }
  }
}

Json time_of(const Series& series) {
  const Series::Content& content = series.content();
  const Json columns = to_json(content.source).value("time", Json());
  if (columns.is_null()) return {};
  const auto [first, last] = std::ranges::minmax(content.times);
  double absent = 0;
  std::size_t uneven = 0;
  const auto units = series.is_panel() ? std::span(content.units) : std::span(&content, 1);
  for (const Series::Content& unit : units) {
    const UnevenGaps gaps = find_uneven_gaps(unit);
    absent += gaps.fillable ? gaps.absent : 0;
    uneven += gaps.fillable ? 0 : gaps.count;
  }
  const auto value = [&](double time) {
    return content.dates ? Json(time_text(time, true)) : Json(time);
  };
  return {{"columns", as_texts(columns, "time")},
          {"first", value(first)},
          {"last", value(last)},
          {"spacing", calendar_of(units[0]).in_words(content.dates)},
          {"absent", std::llround(std::min(absent, 1e18))},
          {"uneven_gaps", uneven}};
}

Json series_of(const Series::Content& content) {
  Json all = Json::array();
  for (std::size_t column = 0; column < content.columns.size(); ++column) {
    std::size_t missing = 0;
    double least = not_a_number;
    double greatest = not_a_number;
    for (std::size_t k = column; k < content.observations.size(); k += content.columns.size()) {
      missing += std::isnan(content.observations[k]) ? 1 : 0;
      least = std::fmin(least, content.observations[k]);
      greatest = std::fmax(greatest, content.observations[k]);
    }
    all.push_back({{"name", content.columns[column]},
                   {"values", content.times.size() - missing},
                   {"missing", missing},
                   {"least", least},
                   {"greatest", greatest}});
  }
  return all;
}

void print_survey(const Json& seen) {
  constexpr std::size_t most_series = 40;
  fmt::print("Rows: {}\n", seen["rows"].dump());
  const auto text = [](const Json& value) {
    return value.is_string()         ? value.get<std::string>()
           : value.is_number_float() ? in_digits(value, 10)
                                     : value.dump();
  };
  if (const Json& time = seen["time"]; !time.is_null()) {
    fmt::print("Time: {}, from {} to {}, {}\n", join(time["columns"], " + "), text(time["first"]),
               text(time["last"]), text(time["spacing"]));
    if (time["absent"] > 0) fmt::print("Absent times: {}\n", text(time["absent"]));
    if (time["uneven_gaps"] > 0) fmt::print("Uneven gaps: {}\n", text(time["uneven_gaps"]));
  }
  if (!seen["units"].empty())
    fmt::print("Units: {}, by {}: {}\n", seen["units"].size(), text(seen["data"]["unit"]),
               shorten(join(seen["units"])));
  if (!seen["labels"].empty()) fmt::print("Labels: {}\n", shorten(join(seen["labels"])));
  std::vector<std::vector<std::string>> table = {
      {"series", "values", "missing", "least", "greatest"}};
  for (const Json& series : seen["series"]) {
    if (table.size() > most_series) break;
    table.emplace_back();
    for (const Json& value : series) table.back().push_back(shorten(text(value)));
  }
  fmt::print("\n{}", aligned(table));
  if (seen["series"].size() > most_series)
    fmt::print("and {} more\n", seen["series"].size() - most_series);
  if (!seen["guesses"].empty()) fmt::print("\nHow it was read:\n");
  for (const Json& guess : seen["guesses"]) fmt::print("  {}\n", text(guess));
  Json data = seen["data"];
  for (const char* key : {"file", "columns", "hash"}) data.erase(key);
  if (data["covariates"].empty()) data.erase("covariates");
  fmt::print("\nAs options: {}\n", data.dump());
}

std::string rows_as_csv(const Series& series) {
  const Series::Content& content = series.content();
  const std::vector<std::string> units = series.row_units();
  CsvWriter csv;
  if (series.is_panel()) csv << content.source.unit;
  (csv << "time").cells(content.columns).end_row();
  for (std::size_t row = 0, k = 0; row < content.times.size(); ++row, csv.end_row()) {
    if (series.is_panel()) csv << units[row];
    content.time_labels.empty() ? csv << content.times[row] : csv << content.time_labels[row];
    for (std::size_t column = 0; column < content.columns.size(); ++column, ++k) {
      const double value = content.observations[k];
      const Censoring side = censoring_at(content.censoring, k);
      if (side != Censoring::none) {
        csv << fmt::format("{}{}", censoring_sign(side), value);
      } else if (!content.labels.empty() && !std::isnan(value)) {
        csv << content.labels[static_cast<std::size_t>(value)];
      } else {
        csv << value;
      }
    }
  }
  return csv.take();
}

ExitStatus show_data(const Arguments& arguments) {
  const std::unique_ptr<const Series> series =
      survey(options_from(arguments, open_registry(arguments)));
  const Series::Content& content = series->content();
  std::vector<std::string> guesses = content.guesses;
  std::ranges::copy(content.notes, std::back_inserter(guesses));
  const Json seen = {{"rows", content.times.size()},   {"time", time_of(*series)},
                     {"units", series->unit_labels()}, {"series", series_of(content)},
                     {"labels", content.labels},       {"guesses", guesses},
                     {"data", to_json(content.source)}};
  if (arguments.has("rows")) {
    fmt::print("{}", rows_as_csv(*series));
  } else if (arguments.has("json")) {
    fmt::print("{}", to_text(seen));
  } else {
    print_survey(seen);
  }
  print_messages({.warnings = content.warnings});
  return ExitStatus::done;
}

}  // namespace

Command data_command() {
  return {"data",
          {"FILE"},
          "Show how a data file is read, with no model.",
          {{"set", "OPTION=VALUE",
            "give one of a job's data options, as in sort=true; may be repeated"},
           {"json", "", "print the same as JSON"},
           {"rows", "", "print the rows as they were read, as CSV"},
           plugin_path_flag()},
          show_data};
}

}  // namespace plait::host
