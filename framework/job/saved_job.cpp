#include "framework/job/saved_job.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "framework/job/moved_files.hpp"
#include "framework/support/encoding.hpp"
#include "framework/support/limits.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::host {
namespace {

std::vector<Json*> covariate_tables_in(Json& data) {
  if (!data.contains("covariates")) return {};
  if (data["covariates"].is_object()) return {&data["covariates"]};
  std::vector<Json*> tables;
  for (Json& source : data["covariates"])
    if (source.is_object()) tables.push_back(&source);
  return tables;
}

Json what_settles_draws(const std::string& text) {
  Json job = JobFile(text, "").json();
  for (const char* key : {"draws", "until_ess", "checks", "versions"}) job.erase(key);
  for (Json* file : recorded_files(job)) file->at("file") = "";
  if (job.contains("data") && job["data"].is_object()) job["data"].erase("file");
  return job;
}

/// The order of keys does not count.
std::string first_difference(const Json& before, const Json& now, const std::string& location) {
  if (!before.is_object() || !now.is_object()) return before == now ? "" : location;
  for (const Json* side : {&before, &now}) {
    for (const auto& [key, value] : side->items()) {
      std::string place = child_location(location, key.empty() ? "''" : key);
      if (!before.contains(key) || !now.contains(key)) return place;
      if (side == &before) place = first_difference(value, now[key], place);
      if (side == &before && !place.empty()) return place;
    }
  }
  return "";
}

}  // namespace

JobFile open_job(const Registry& registry, const fs::path& file) {
  if (registry.reader_of(file.string()) != nullptr) return JobFile::of_model(file.string());
  const std::string text = decode_text(read_file(file, limits::job_bytes), file.string());
  const JobFile job =
      located(file.string(), [&] { return JobFile(text, fs::absolute(file).parent_path()); });
  Json json = job.json();
  follow_moved_files(json, job.folder());
  return json == job.json() ? job : JobFile(to_text(json), job.folder());
}

std::string sampler_name(const PreparedJob& prepared) {
  return prepared.resolved()["sampler"]["plugin"];
}

std::string sampler_of(const JobFile& job) {
  const Json sampler = job.json().value("sampler", Json());
  const Json name = sampler.is_object() ? sampler.value("plugin", Json()) : sampler;
  return name.is_string() ? name.get<std::string>() : "";
}

JobFile with_sampler(const Registry& registry, JobFile job, const std::string& sampler) {
  const Manifest* const before = registry.find(Sampler::kind, sampler_of(job));
  if (!sampler.empty()) job.set("sampler=" + sampler);
  const Manifest* const after = registry.find(Sampler::kind, sampler_of(job));
  const auto samples = [](const Manifest* each) { return each == nullptr || each->posterior; };
  const bool loses_target = after != before && after != nullptr && !runs_markov_chains(*after) &&
                            job.json().contains("until_ess");
  if (samples(before) == samples(after) && !loses_target) return job;
  // The lengths of a chain and of a search count different things, and a most is no length.
  Json json = job.json();
  for (const char* key : {"warmup", "draws", "thin", "until_ess"}) json.erase(key);
  return {to_text(json), job.folder()};
}

std::string saved_job(const PreparedJob& prepared, const fs::path& folder) {
  Json job = prepared.resolved();
  if (!prepared.series().content().unsaved.empty()) job["data"]["file"] = piped_data_file;
  std::error_code absent;
  const std::vector<Json*> saved = covariate_tables_in(job["data"]);
  auto next = saved.begin();
  for (const auto& table : prepared.series().source().covariate_files()) {
    Json& file = (**next++)["file"];
    // Only an absolute path can stand for one that is not UTF-8.
    const std::string name = table->file.filename();
    if (fs::equivalent(table->file.parent_path(), folder, absent) && path_as_text(name) == name)
      file = name;
  }
  return to_text(job);
}

std::string changed_key(const std::string& before, const std::string& now) {
  if (before == now) return "";
  return shorten(first_difference(what_settles_draws(before), what_settles_draws(now), ""));
}

std::string version_warning(const JobFile& job, const PreparedJob& prepared) {
  const Json none = Json::object();
  const std::string name = first_difference(
      job.json().value("versions", none), prepared.resolved().value("versions", none), "versions");
  if (name.empty()) return "";
  return fmt::format(
      "The software has changed since this run began ({} in job.json). The draws "
      "may differ from those of an unbroken run.",
      shorten(name));
}

}  // namespace plait::host
