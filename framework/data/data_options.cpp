#include "framework/data/data_options.hpp"

#include <fmt/format.h>

#include <boost/algorithm/string/replace.hpp>
#include <nlohmann/json.hpp>

#include "framework/support/encoding.hpp"
#include "framework/support/limits.hpp"
#include "plait/toolkit/text/dates.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::host {
namespace {

bool is_given(const Json& data, const char* key) {
  return data.contains(key) && !data[key].is_null();
}

/// One of `words`, or empty if the key is not given.
std::string choice(const Json& data, const char* key, const std::vector<std::string>& words,
                   const char* advice = "") {
  if (!is_given(data, key)) return "";
  const std::string location = child_location("data", key);
  std::string word = as_text(data[key], location);
  if (!contains(words, word)) {
    fail_at(location, fmt::format(R"(expected "{}", not {}.{})", join(words, R"(" or ")"),
                                  brief(data[key]), advice));
  }
  return word;
}

std::optional<bool> flag(const Json& data, const char* key) {
  if (!is_given(data, key)) return std::nullopt;
  return as_flag(data[key], child_location("data", key));
}

LayoutOptions parse_layout(const Json& data) {
  LayoutOptions layout;
  const std::string word = choice(data, "separator", {",", ";", "|", "tab", "space", "\t", " "});
  if (!word.empty()) layout.separator = word == "tab" ? '\t' : word == "space" ? ' ' : word[0];
  layout.header = flag(data, "header");
  layout.transpose = flag(data, "transpose");
  if (is_given(data, "skip")) layout.skip = as_count(data["skip"], "data.skip", 0, limits::rows);
  const Json lines = data.value("drop", Json::array());
  for (const Json& line : lines.is_array() ? lines : Json::array({lines}))
    layout.drop.push_back(as_count(line, "data.drop", 1, 2 * limits::rows));
  return layout;
}

/// Codes such as -999 may be given without quotes.
std::string as_cell(const Json& given, const std::string& location) {
  return given.is_number() ? given.dump() : as_text(given, location);
}

GivenTime as_time(const Json& given, const std::string& location, const std::string& order) {
  if (given.is_number()) return GivenTime{given.get<double>(), false};
  const std::string text = given.is_string() ? given.get<std::string>() : "";
  const std::optional<double> day_first = parse_date(text, DateOrder::day_first);
  const std::optional<double> month_first = parse_date(text, DateOrder::month_first);
  if (!day_first && !month_first) {
    fail_at(location, fmt::format(R"(expected a number, or a date such as "2024-01-31", not {}.)",
                                  brief(given)));
  }
  if (day_first && month_first && (day_first != month_first || has_short_year(text)) &&
      !order.ends_with("first")) {
    fail_at(location, R"(this could be either of two dates. Write it as in "2024-01-31".)");
  }
  return GivenTime{!month_first || (day_first && order == "day-first") ? *day_first : *month_first,
                   true, zone_of(text), has_time_of_day(text) ? "" : text};
}

/// If rows stand at the ends of their periods, then so does a limit that names one.
std::optional<GivenTime> given_time(const Json& data, const char* key, const std::string& order,
                                    bool at_end = false) {
  if (!is_given(data, key)) return std::nullopt;
  GivenTime given = as_time(data[key], child_location("data", key), order);
  if (at_end && given.is_date)
    given.time = add_units(given.time, unit_named_by(as_text(data[key], key)), 1);
  return given;
}

Json time_json(const GivenTime& given) {
  return given.is_date ? Json(iso_date(given.time)) : Json(given.time);
}

/// A bare date would mean its whole day.
Json limit_json(const GivenTime& given) {
  const bool is_midnight =
      given.is_date && given.days.empty() && !has_time_of_day(iso_date(given.time));
  return is_midnight ? Json(iso_date(given.time) + "T00:00:00") : time_json(given);
}

/// Those that any file takes, then `others`, and then the options of these readers.
std::vector<std::string> data_keys(std::vector<std::string> others,
                                   const std::vector<Format>& formats) {
  others.insert(others.begin(), {"file", "columns", "time", "unit", "where", "separator", "header",
                                 "skip", "decimal", "dates", "weeks", "transpose", "missing",
                                 "sort", "hash", "drop", "tidy", "flags", "frequency"});
  for (const Format& format : formats) {
    for (const std::string& key : format.manifest->option_names())
      if (!contains(others, key)) others.push_back(key);
  }
  return others;
}

/// Makes the reader if the job gives any of its options, so that it may refuse them.
void parse_reader_options(const Json& json, const Manifest& reader, DataOptions& options) {
  Json given;
  for (const OptionSpec& option : reader.options) {
    const std::string& key = option.name;
    if (!is_given(json, key.c_str()) || (option.type == "text" && json[key] == Json(""))) continue;
    given[key] = option.type == "text" ? Json(as_cell(json[key], "data." + key)) : json[key];
    options.reader_options[key] = given[key].dump();
  }
  const Readers& readers = options.readers;
  if (!given.empty()) readers.use(*readers.registry, reader, given, [](Reader& /*made*/) {});
}

DataOptions parse_table_options(const Json& json, const fs::path& folder, const Readers& readers,
                                const std::vector<Format>& formats) {
  DataOptions options = {.readers = readers};
  for (const Format& format : formats) parse_reader_options(json, *format.manifest, options);
  if (json.contains("file")) {
    options.file = path_from_text(as_text(json["file"], "data.file"));
    if (options.file != "-") options.file = (folder / options.file).lexically_normal();
  }
  if (json.contains("columns")) {
    options.columns = as_texts(json["columns"], "data.columns");
    if (options.columns.empty()) fail_at("data.columns", "name at least one column.");
  }
  if (is_given(json, "time")) options.time_parts = as_texts(json["time"], "data.time");
  if (json.contains("time")) options.time = options.time_parts.empty() ? "" : options.time_parts[0];
  if (options.time_parts.size() == 1) options.time_parts.clear();
  if (is_given(json, "unit")) options.unit = as_text(json["unit"], "data.unit");
  if (is_given(json, "where")) {
    if (!json["where"].is_object()) {
      fail_at("data.where", R"(expected columns and their values, as in {"town": "London"}.)");
    }
    for (const auto& [column, given] : json["where"].items()) {
      auto& [name, cells] = options.where.emplace_back(column, std::vector<std::string>());
      for (const Json& cell : given.is_array() && !given.empty() ? given : Json::array({given}))
        cells.push_back(as_cell(cell, child_location("data.where", name)));
    }
  }
  options.hash = as_text(json.value("hash", Json("")), "data.hash");
  options.recorded = !options.hash.empty();
  options.layout = parse_layout(json);
  options.decimal = choice(json, "decimal", {".", ","});
  options.dates = choice(json, "dates",
                         {"day-first", "month-first", "year-month", "year-week", "year-month-day",
                          "year-day", "month-year", "year-year"});
  options.weeks = choice(json, "weeks", {"iso", "mmwr"});
  const Json missing = json.value("missing", Json::array());
  for (const Json& item : missing.is_array() ? missing : Json::array({missing})) {
    options.missing.push_back(as_cell(item, "data.missing"));
  }
  if (is_given(json, "flags")) options.flags = as_texts(json["flags"], "data.flags");
  options.tidy = flag(json, "tidy");
  options.frequency = choice(json, "frequency", {"year", "quarter", "month", "week", "day"});
  options.sort = as_flag(json.value("sort", Json(false)), "data.sort");
  return options;
}

DataOptions parse_covariate_file(const Json& json, const fs::path& folder, const Readers& readers) {
  const std::vector<Format> formats = readers.formats(true);
  check_keys(json, "data.covariates", data_keys({"interpolation"}, formats));
  try {
    DataOptions options = parse_table_options(json, folder, readers, formats);
    if (options.file.empty() || options.file == "-") {
      fail_at("data.file", "name the file that holds the covariates. It cannot be standard input.");
    }
    options.interpolation = choice(json, "interpolation", {"linear", "constant"});
    if (options.interpolation.empty()) options.interpolation = "linear";
    return options;
  } catch (const InputError& error) {
    rethrow_for_covariate_file(error, readers);
  }
}

void parse_covariates(const Json& given, const fs::path& folder, DataOptions& options) {
  for (const Json& source : given.is_array() ? given : Json::array({given})) {
    if (!source.is_object()) {
      options.covariates.push_back(as_text(source, "data.covariates"));
      continue;
    }
    const auto file =
        std::make_shared<DataOptions>(parse_covariate_file(source, folder, options.readers));
    if (options.unit.empty() && !file->unit.empty())
      fail_at("data.covariates.unit", "the data have no units. Set data.unit too, or remove this.");
    (options.covariate_file ? options.more_covariate_files.emplace_back()
                            : options.covariate_file) = file;
  }
}

Json covariates_json(const DataOptions& options) {
  Json sources = options.covariates;
  for (const auto& file : options.covariate_files()) sources.push_back(to_json(*file));
  return options.covariate_file && !options.has_several_sources() ? sources[0] : sources;
}

}  // namespace

std::vector<std::shared_ptr<const DataOptions>> DataOptions::covariate_files() const {
  std::vector<std::shared_ptr<const DataOptions>> files = more_covariate_files;
  if (covariate_file) files.insert(files.begin(), covariate_file);
  return files;
}

void rethrow_for_covariate_file(const std::exception& error, const Readers& readers) {
  std::string message = error.what();
  for (const std::string& key : data_keys({"interpolation"}, readers.formats(true))) {
    boost::replace_all(message, "data." + key, "data.covariates." + key);
  }
  throw InputError(message);
}

DataOptions parse_data_options(const Json& json, const fs::path& folder, const Readers& readers) {
  if (json.is_string()) return parse_data_options(Json{{"file", json}}, folder, readers);
  const std::vector<Format> formats = readers.formats(false);
  std::vector<std::string> names = {"table"};
  for (const Format& each : formats) std::ranges::copy(each.names, std::back_inserter(names));
  // This comes first, since the options of a reader that is missing would be unknown keys.
  const std::string format = choice(json, "format", names, advice_on_readers);
  check_keys(json, "data",
             data_keys({"covariates", "start", "fill", "from", "to", "format", "transform", "scale",
                        "demean", "periods", "zone", "rounding", "replicates"},
                       formats));
  DataOptions options = parse_table_options(json, folder, readers, formats);
  parse_covariates(json.value("covariates", Json::array()), folder, options);
  options.periods = choice(json, "periods", {"start", "end"});
  options.zone = choice(json, "zone", {"utc", "local"});
  options.replicates = flag(json, "replicates");
  if (is_given(json, "rounding")) options.rounding = as_number(json["rounding"], "data.rounding");
  if (options.rounding.value_or(0) < 0) fail_at("data.rounding", "expected 0 or more.");
  if (!options.unit.empty() && json.value("start", Json()).is_object()) {
    for (const auto& [unit, time] : json["start"].items())
      options.unit_starts[unit] = as_time(time, child_location("data.start", unit), options.dates);
  } else {
    options.start = given_time(json, "start", options.dates);
  }
  options.fill = flag(json, "fill");
  options.from = given_time(json, "from", options.dates, options.periods == "end");
  options.to = given_time(json, "to", options.dates, options.periods == "end");
  options.format = format;
  options.transform = choice(json, "transform", {"log", "difference", "log-return", "increments"});
  options.scale = as_number(json.value("scale", Json(1)), "data.scale");
  if (options.scale == 0) fail_at("data.scale", "expected a number other than 0.");
  options.demean = as_flag(json.value("demean", Json(false)), "data.demean");
  return options;
}

Json to_json(const DataOptions& options) {
  Json json = {{"file", path_as_text(options.file)}};
  const auto add = [&](const char* key, bool given, const auto& value) {
    if (given) json[key] = value;
  };
  add("format", !options.format.empty(), options.format);
  add("columns", !options.columns.empty(), options.columns);
  const std::string time = options.time.value_or("");
  add("time", options.time.has_value(), time.empty() ? Json() : Json(time));
  add("time", !options.time_parts.empty(), options.time_parts);
  add("unit", !options.unit.empty(), options.unit);
  add("interpolation", !options.interpolation.empty(), options.interpolation);
  add("covariates", options.interpolation.empty(), covariates_json(options));
  for (const auto& [column, cells] : options.where)
    json["where"][column] = cells.size() == 1 ? Json(cells[0]) : Json(cells);
  if (options.start) json["start"] = time_json(*options.start);
  if (options.from) json["from"] = limit_json(*options.from);
  if (options.to) json["to"] = limit_json(*options.to);
  for (const auto& [unit, given] : options.unit_starts) json["start"][unit] = time_json(given);
  add("separator", options.layout.separator != 0, std::string(1, options.layout.separator));
  add("header", options.layout.header.has_value(), options.layout.header.value_or(false));
  add("skip", options.layout.skip > 0, options.layout.skip);
  add("decimal", !options.decimal.empty(), options.decimal);
  add("dates", !options.dates.empty(), options.dates);
  add("weeks", !options.weeks.empty(), options.weeks);
  add("periods", !options.periods.empty(), options.periods);
  add("zone", !options.zone.empty() && options.interpolation.empty(), options.zone);
  add("rounding", options.rounding.has_value(), options.rounding.value_or(0));
  add("replicates", options.replicates.has_value(), options.replicates.value_or(false));
  add("transpose", options.layout.transpose.has_value(), options.layout.transpose.value_or(false));
  add("missing", !options.missing.empty(), options.missing);
  add("flags", !options.flags.empty(), options.flags);
  add("drop", !options.layout.drop.empty(), options.layout.drop);
  add("tidy", options.tidy.has_value(), options.tidy.value_or(false));
  add("frequency", !options.frequency.empty(), options.frequency);
  add("fill", options.fill.has_value(), options.fill.value_or(false));
  add("sort", options.sort, true);
  add("transform", !options.transform.empty(), options.transform);
  add("scale", options.scale != 1, options.scale);
  add("demean", options.demean, true);
  for (const auto& [key, value] : options.reader_options) json[key] = parse_json(value);
  json["hash"] = options.hash;
  return json;
}

}  // namespace plait::host
