#include "framework/run/runner.hpp"

#include <fmt/core.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>

#include <utility>

#include "framework/checkpoint/journal.hpp"
#include "framework/run/stream.hpp"
#include "framework/support/text.hpp"

namespace plait::host {

std::size_t usable_threads(std::size_t allowed) {
  const auto cores = static_cast<std::size_t>(tbb::info::default_concurrency());
  return allowed == 0 ? cores : std::min(allowed, cores);
}

Runner::Runner(const PreparedJob& prepared, Plan plan, std::size_t threads, Share share)
    : prepared_(prepared),
      plan_(std::move(plan)),
      threads_(usable_threads(threads)),
      share_(share),
      workers_(plan_.replicates ? threads_ : plan_.chains),
      states_(plan_.chains),
      unsaved_(plan_.chains) {
  for (std::size_t k = 0; k < workers_.size(); ++k) {
    if (!plan_.replicates && !share_.has(k)) continue;
    workers_[k].factory = std::make_unique<PluginFactory>(prepared.registry());
    workers_[k].sampler = prepared.make_sampler(*workers_[k].factory);
  }
}

void Runner::attach(Journal& journal) {
  journal_ = &journal;
  for (std::size_t chain = 0; chain < plan_.chains; ++chain) {
    // The first rank reads them all, so that a changed job is refused before any rank starts.
    if (share_.rank == 0 || (!plan_.replicates && share_.has(chain))) {
      states_[chain] = journal.recover(chain);
    }
    earlier_seconds_ = std::max(earlier_seconds_, states_[chain].seconds);
  }
}

double Runner::seconds() const {
  return earlier_seconds_ +
         std::chrono::duration<double>(std::chrono::steady_clock::now() - began_).count();
}

void Runner::fail(const std::string& reason, RunControl& control) {
  const std::scoped_lock lock(failure_mutex_);
  if (failure_.empty()) failure_ = reason;
  control.stop = true;
}

/// Does a plugin's work, and returns whether it was done. An exception stops the run.
template <class Work>
bool Runner::guarded(std::size_t chain, RunControl& control, Work work) {
  std::string reason = "it threw something that is not a std::exception.";
  try {
    work();
    return true;
  } catch (const std::bad_alloc&) {
    reason = "it ran out of memory. Use fewer particles, chains or threads.";
  } catch (const std::exception& error) {
    reason = error.what();
  } catch (...) {  // NOLINT(bugprone-empty-catch): the reason above stands.
  }
  // An exception does not say whose it is, so all who could have thrown it are named.
  const Worker& worker = workers_[plan_.replicates ? 0 : chain];
  fail(fmt::format("sampler \"{}\" failed in chain {}: {}\nIts plugins: model \"{}\", {}.",
                   plan_.sampler, chain + 1, reason, prepared_.problem().model_name,
                   join(worker.factory->made())),
       control);
  return false;
}

/// A file that cannot be written stops the run, but is no fault of the sampler.
template <class Work>
void Runner::on_disk(RunControl& control, Work work) {
  try {
    if (journal_ != nullptr) work();
  } catch (const std::runtime_error& error) {
    fail(fmt::format("{} Once that is put right, `plait resume` continues the run.", error.what()),
         control);
  }
}

void Runner::save(std::size_t chain, RunControl& control) {
  states_[chain].seconds = seconds();
  on_disk(control, [&] { journal_->save(chain, states_[chain]); });
}

void Runner::keep_row(std::size_t chain, const RowRecord::Content& row, RunControl& control) {
  states_[chain].results.add(row, prepared_.problem());
  on_disk(control, [&] { journal_->keep_path(chain, states_[chain].results.rows, row); });
}

RunResults Runner::run(RunControl& control) {
  if (!plan_.replicates) {
    run_chains(control);
  } else {
    make_replicates(
        start_replicates(control), plan_.chains * plan_.draws, control,
        [&](std::size_t number, const Replicate& each) { keep_replicate(number, each, control); });
  }
  return finish(control);
}

RunResults Runner::finish(RunControl& control) {
  RunResults results;
  for (std::size_t chain = 0; chain < plan_.chains; ++chain) {
    if (unsaved_[chain]) save(chain, control);
    results.chains.push_back(std::move(states_[chain].results));
    results.messages.push_back(std::move(states_[chain].messages));
  }
  results.failure = failure_;
  results.seconds = seconds();
  return results;
}

void Runner::run_chains(RunControl& control) {
  for (std::size_t chain = share_.rank; chain < plan_.chains; chain += share_.ranks) {
    control.iterations_due +=
        plan_.iterations() - std::min(states_[chain].iteration, plan_.iterations());
  }
  const auto run_one = [&](std::size_t chain) {
    if (!share_.has(chain) || control.stop || states_[chain].results.rows == plan_.draws) return;
    guarded(chain, control, [&] { run_chain(chain, control); });
    states_[chain].messages = workers_[chain].factory->messages();
  };
  tbb::task_arena(static_cast<int>(threads_)).execute([&] {
    tbb::parallel_for(std::size_t{0}, plan_.chains, run_one, tbb::simple_partitioner());
  });
}

/// A step that throws leaves the sampler halfway, so it is not saved.
void Runner::run_chain(std::size_t chain, RunControl& control) {
  Sampler& sampler = *workers_[chain].sampler;
  Messages& messages = workers_[chain].factory->messages();
  ChainState& state = states_[chain];
  if (state.started) {
    MemoryArchive::restore(state.sampler, sampler);
    messages = state.messages;
  } else {
    Random first = stream(plan_.seed, chain, 0, Purpose::start);
    sampler.start(first);
    state.started = true;
  }
  const auto take_checkpoint = [&] {
    state.sampler = MemoryArchive::save(sampler);
    state.messages = messages;
    save(chain, control);
  };
  RowRecord record;
  while (state.iteration < plan_.iterations() && !control.stop) {
    if (journal_ != nullptr && journal_->is_due(chain)) take_checkpoint();
    const Step step = {state.iteration, plan_.warmup};
    Random random = stream(plan_.seed, chain, step.iteration, Purpose::step);
    sampler.step(step, random);
    if (!step.adapting() && (step.iteration - plan_.warmup + 1) % plan_.thin == 0) {
      record.take(sampler);
      keep_row(chain, record.content(), control);
    }
    ++state.iteration;
    control.iterations_done.fetch_add(1, std::memory_order_relaxed);
  }
  if (journal_ != nullptr) take_checkpoint();
}

std::size_t Runner::start_replicates(RunControl& control) {
  const auto has_pilot = [](const ChainState& state) { return state.started; };
  const auto saved = std::find_if(states_.begin(), states_.end(), has_pilot);
  ChainState pilot = {.started = true};
  const auto start = [&] {
    if (saved == states_.end()) {
      Random first = stream(plan_.seed, 0, 0, Purpose::start);
      workers_[0].sampler->start(first);
      pilot.sampler = MemoryArchive::save(*workers_[0].sampler);
      pilot.messages = workers_[0].factory->messages();
    } else {
      pilot.sampler = saved->sampler;
      pilot.messages = saved->messages;
    }
    for (const Worker& worker : workers_) {
      MemoryArchive::restore(pilot.sampler, *worker.sampler);
      worker.factory->messages() = {};
    }
  };
  const std::size_t total = plan_.chains * plan_.draws;
  if (!tbb::task_arena(static_cast<int>(threads_)).execute([&] {
        return guarded(0, control, start);
      })) {
    return total;
  }
  std::size_t first = total;
  for (std::size_t chain = 0; chain < plan_.chains; ++chain) {
    if (!states_[chain].started) states_[chain] = pilot;
    first = std::min(first, states_[chain].iteration * plan_.chains + chain);
  }
  control.iterations_due += total - first;
  return first;
}

void Runner::make_replicates(std::size_t first, std::size_t end, RunControl& control,
                             const Take& take) {
  struct Slot {
    std::size_t number = 0;
    Replicate replicate;
    bool done = false;
  };
  std::vector<Slot> slots(8 * threads_);
  std::vector<RowRecord> records(threads_);
  while (!share_.has(first)) ++first;
  std::size_t handed_out = 0;
  bool unbroken = true;
  const auto hand_out = [&](tbb::flow_control& flow) -> Slot* {
    const std::size_t number = first + handed_out * share_.ranks;
    if (number >= end || control.stop) {
      flow.stop();
      return nullptr;
    }
    Slot& slot = slots[handed_out++ % slots.size()];
    slot.number = number;
    return &slot;
  };
  const auto compute = [&](Slot* slot) {
    const std::size_t chain = slot->number % plan_.chains;
    const Step step = {slot->number / plan_.chains, 0};
    const auto thread = static_cast<std::size_t>(tbb::this_task_arena::current_thread_index());
    slot->done = !control.stop && guarded(chain, control, [&] {
      Random random = stream(plan_.seed, chain, step.iteration, Purpose::step);
      workers_[thread].sampler->step(step, random);
      records[thread].take(*workers_[thread].sampler);
      slot->replicate.content = records[thread].content();
      slot->replicate.messages = std::exchange(workers_[thread].factory->messages(), {});
    });
    return slot;
  };
  const auto hand_over = [&](Slot* slot) {
    unbroken = unbroken && slot->done;
    if (unbroken) take(slot->number, slot->replicate);
  };
  using tbb::filter_mode;
  tbb::task_arena(static_cast<int>(threads_)).execute([&] {
    tbb::parallel_pipeline(
        slots.size(), tbb::make_filter<void, Slot*>(filter_mode::serial_in_order, hand_out) &
                          tbb::make_filter<Slot*, Slot*>(filter_mode::parallel, compute) &
                          tbb::make_filter<Slot*, void>(filter_mode::serial_in_order, hand_over));
  });
}

void Runner::keep_replicate(std::size_t number, const Replicate& replicate, RunControl& control) {
  const std::size_t chain = number % plan_.chains;
  ChainState& state = states_[chain];
  control.iterations_done.fetch_add(1, std::memory_order_relaxed);
  // Chains are saved at different moments, so after a resume one may have this row already.
  if (number / plan_.chains != state.iteration) return;
  unsaved_[chain] = guarded(chain, control, [&] { keep_row(chain, replicate.content, control); });
  if (!unsaved_[chain]) return;
  ++state.iteration;
  for (const std::string& warning : replicate.messages.warnings) state.messages.warn(warning);
  for (const auto& [name, text] : replicate.messages.notes) state.messages.note(name, text);
  if (journal_ == nullptr || !journal_->is_due(chain)) return;
  save(chain, control);
  unsaved_[chain] = false;
}

}  // namespace plait::host
