#include "framework/cli/common.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "framework/job/saved_job.hpp"
#include "framework/maximum/end_points.hpp"
#include "framework/update/staging.hpp"

namespace plait::host {

Flag plugin_path_flag() {
  return {"plugin-path", "DIR", "look for plugins here first; may be repeated"};
}

std::vector<Flag> with_job_flags(std::vector<Flag> flags) {
  flags.push_back(
      {"data", "FILE", "use this data file in place of the job's; - is standard input"});
  flags.push_back({"set", "PATH=VALUE",
                   "change a value in the job, as in sampler.particles=512; may be repeated"});
  flags.push_back({"seed", "N", "the seed of all random numbers"});
  flags.push_back(plugin_path_flag());
  return flags;
}

Registry open_registry(const Arguments& arguments) {
  Registry registry(plugin_search_path(arguments.all("plugin-path")));
  for (const Registry::Broken& each : registry.broken()) {
    print_warning(fmt::format("skipped the manifest {}: {}", each.file.string(), each.reason));
  }
  return registry;
}

fs::path run_folder(const std::string& operand) {
  complete_update(operand);
  return operand;
}

std::string sampler_of(const JobFile& job) {
  const Json sampler = job.json().value("sampler", Json());
  const Json name = sampler.is_object() ? sampler.value("plugin", Json()) : sampler;
  return name.is_string() ? name.get<std::string>() : "";
}

JobFile read_job(const Arguments& arguments, const Registry& registry, const std::string& sampler) {
  JobFile job = open_job(registry, arguments.text("JOB"));
  const bool searched = is_search(registry, sampler_of(job));
  if (!sampler.empty()) job.set("sampler=" + sampler);
  if (is_search(registry, sampler_of(job)) != searched) {
    // The lengths of a chain and of a search count different things.
    Json json = job.json();
    for (const char* key : {"warmup", "draws", "thin"}) json.erase(key);
    job = JobFile(to_text(json), job.folder());
  }
  if (arguments.has("keep-paths")) job.set("keep_paths=true");
  if (arguments.has("data")) job.set_data_file(arguments.text("data"));
  for (const std::string& assignment : arguments.all("set")) job.set(assignment);
  for (const std::string name : {"seed", "chains", "warmup", "draws"}) {
    const std::uint64_t least = name == "seed" || name == "warmup" ? 0 : 1;
    if (arguments.has(name)) job.set(fmt::format("{}={}", name, arguments.count(name, least)));
  }
  return job;
}

void print_warning(const std::string& message) { fmt::print(stderr, "warning: {}\n", message); }

void print_messages(const Messages& messages) {
  if (!messages.notes.empty()) fmt::print("\n");
  for (const auto& [name, text] : messages.notes) fmt::print("{}: {}\n", name, text);
  static_cast<void>(std::fflush(stdout));
  for (const std::string& warning : messages.warnings) print_warning(warning);
}

void print_summary(const Summary& summary) {
  fmt::print("{}", summary_table(summary));
  print_messages(summary.messages);
}

}  // namespace plait::host
