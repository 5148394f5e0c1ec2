#include "framework/launch/carry_on.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "framework/checkpoint/journal.hpp"
#include "framework/checkpoint/run_folder.hpp"
#include "framework/checkpoint/staging.hpp"
#include "framework/job/saved_job.hpp"
#include "plait/abi/draft/population_sampler.hpp"

namespace plait::host {
namespace {

/// Its job is written last, so a folder that has one is whole.
bool is_staged(const fs::path& staged, const std::string& job) try {
  return fs::exists(staged / "job.json") &&
         changed_key(read_file(staged / "job.json"), job).empty();
} catch (const InputError&) {
  return false;
}

/// What the chain's sampler saved in its newest checkpoint that is sound, or nothing unless its
/// populations were finished by then. Adds a warning if that is not the chain's last.
SavedState last_state(const fs::path& folder, const std::string& job, std::size_t chain,
                      Messages& messages) {
  std::string fault;
  for (const char* age : {"", ".previous"}) {
    const fs::path file = Journal::file(folder, chain, age);
    try {
      if (!fs::exists(file)) throw Damaged("it is missing");
      const std::string bytes = read_file(file);
      Fields fields = Journal::open(bytes, job, chain);
      if (fields.count("iteration") == 0) throw Damaged("its chain had not finished");
      SavedState state = fields.numbers_under("sampler/");
      if (!fault.empty()) messages.warn(fault + " The one before it is used.");
      return state;
    } catch (const Damaged& error) {
      if (fault.empty())
        fault = fmt::format("The checkpoint {} is damaged: {}.", file.string(), error.what());
    }
  }
  messages.warn(fmt::format("{} No earlier one has its populations, so {} from the first row.",
                            fault, chain == 0 ? "every chain starts" : "that chain starts"));
  return {};
}

/// Each chain's first checkpoint holds what it inherits, so any rank can go on from there.
void stage(const LentJob& job, const fs::path& folder, std::size_t unchanged_rows,
           const std::string& warning) {
  const PreparedJob& prepared = job.prepared();
  const std::string earlier_job =
      to_text(open_job(prepared.registry(), folder / "job.json").json());
  const fs::path staged = staging_folder(folder);
  fs::remove(staged / "job.json");
  fs::remove_all(staged);
  fs::create_directories(staged / "checkpoints");
  PluginFactory factory(prepared.registry());
  const std::unique_ptr<Sampler> sampler = prepared.make_sampler(factory);
  if (!warning.empty()) factory.messages().warn(warning);
  SavedState first = last_state(folder, earlier_job, 0, factory.messages());
  MemoryArchive earlier(first);
  // The other chains' populations follow the first chain's search, and are of no use without it.
  if (!first.empty()) find<PopulationSampler>(*sampler)->inherit_search(earlier, unchanged_rows);
  ChainCheckpoint state = {.sampler = MemoryArchive::save(*sampler)};
  Journal journal(prepared.problem(), job.plan(), staged, saved_job(prepared, staged), 0);
  // The search hands the first chain's messages to all, so that chain is saved last.
  for (std::size_t chain = job.plan().chains; chain-- > 0;) {
    state.earlier = chain == 0 || first.empty()
                        ? first
                        : last_state(folder, earlier_job, chain, factory.messages());
    state.messages = factory.messages();
    journal.save(chain, state);
  }
  const std::string& piped = prepared.series().content().unsaved;
  if (!piped.empty()) write_file(staged / piped_data_file, piped);
}

}  // namespace

RunOutcome carry_on(const LentJob& job, std::size_t unchanged_rows, const std::string& warning,
                    RunOptions options, RunControl& control) {
  const PreparedJob& prepared = job.prepared();
  if (!job.plan().population) fail_at("sampler", "this is not the sampler that made the run.");
  const fs::path folder = options.title = options.folder;
  RunFolder::check(folder, true, prepared);
  options.folder = staging_folder(folder);
  const std::string text = saved_job(prepared, options.folder);
  if (!is_staged(options.folder, text)) stage(job, folder, unchanged_rows, warning);
  write_file(options.folder / "job.json", text);
  RunOutcome outcome = resume_job(prepared.registry(), {}, options, control);
  if (!outcome.complete || !outcome.failure.empty()) return outcome;
  write_file(options.folder / "job.json", saved_job(prepared, folder));
  commit_update(prepared.registry(), folder);
  return outcome;
}

}  // namespace plait::host
