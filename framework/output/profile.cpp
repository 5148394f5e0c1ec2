#include "framework/output/profile.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "framework/output/summary.hpp"
#include "framework/output/tables.hpp"

namespace plait::host {
namespace {

/// The columns of `profile.csv` before those of the other parameters.
constexpr std::ptrdiff_t profile_columns = 4;

std::vector<Profile::Point> read_points(const fs::path& folder) {
  const NamedValues table = read_output_table(folder, "profile");
  const auto width = std::ssize(table.columns);
  if (width < profile_columns || table.values.empty())
    fail_at((folder / "profile.csv").string(),
            "this is no profile. `plait resume` writes it again.");
  std::vector<Profile::Point> points;
  for (auto row = table.values.begin(); row != table.values.end(); row += width) {
    points.push_back({row[0],
                      {row[1],
                       row[2],
                       {table.columns.begin() + profile_columns, table.columns.end()},
                       {row + profile_columns, row + width}},
                      row[3]});
  }
  return points;
}

}  // namespace

std::vector<std::vector<std::string>> Profile::interval_cells() const {
  const auto place = std::ranges::find(maximum.names, parameter);
  const double value =
      place == maximum.names.end() ? not_a_number : maximum.values[place - maximum.names.begin()];
  return {{"parameter", "estimate", "lower", "upper", "level"},
          {parameter, figure_cell(value, "{:.5g}"), figure_cell(lower, "{:.5g}"),
           figure_cell(upper, "{:.5g}"), figure_cell(level, "{}")}};
}

void write_profile(const fs::path& folder, const Profile& profile) {
  NamedValues table = {"profile", {profile.parameter, "log_likelihood", "se", "smoothed"}, {}};
  std::ranges::copy(profile.points.at(0).best.names, std::back_inserter(table.columns));
  for (const auto& [value, best, smoothed] : profile.points) {
    table.values.insert(table.values.end(), {value, best.log_likelihood, best.se, smoothed});
    std::ranges::copy(best.values, std::back_inserter(table.values));
  }
  write_table(folder, table);
  Json json = parse_json(summary_json(
      {.messages = profile.messages, .seconds = profile.seconds, .tables = {table.name}}));
  json["maximum"] = profile.maximum.json();
  json["parameter"] = profile.parameter;
  json["interval"] = {{"lower", profile.lower}, {"upper", profile.upper}, {"level", profile.level}};
  json["threshold"] = profile.threshold;
  write_file(folder / "summary.json", to_text(json));
}

Profile read_profile(const fs::path& folder) {
  const fs::path file = folder / "summary.json";
  if (!fs::exists(file)) {
    throw InputError(fmt::format(
        "the profile in {0} is not finished. `plait resume {0}` finishes it.", folder.string()));
  }
  Profile profile = {.points = read_points(folder)};
  try {
    const Summary common = read_summary(folder, {});
    profile.messages = common.messages;
    profile.seconds = common.seconds;
    const Json json = parse_json(read_file(file));
    profile.parameter = json.at("parameter");
    profile.maximum = Estimate::from_json(json.at("maximum"));
    profile.level = json.at("interval").at("level");
    profile.lower = number_or(json.at("interval").at("lower"), not_a_number);
    profile.upper = number_or(json.at("interval").at("upper"), not_a_number);
    profile.threshold = number_or(json.at("threshold"), not_a_number);
  } catch (const std::exception&) {
    fail_at(file.string(), "this is not a profile's summary. `plait resume` writes it again.");
  }
  return profile;
}

}  // namespace plait::host
