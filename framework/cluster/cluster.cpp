#include "framework/cluster/cluster.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <future>
#include <map>
#include <utility>

#include "framework/checkpoint/journal.hpp"

namespace plait::host {
namespace {

std::string prefix_of(std::size_t number) { return fmt::format("{}/", number); }

/// The one order that may come while a rank is at work, and that gets no reply.
constexpr std::string_view stop_order = "stop";

constexpr std::chrono::milliseconds poll_interval(20);

/// Runs the chains on another thread, since only this one may listen to the other ranks.
void run_chains_listening(Runner& runner, RunControl& control,
                          const std::function<void()>& listen) {
  std::future<void> chains = std::async(std::launch::async, [&] { runner.run_chains(control); });
  while (chains.wait_for(poll_interval) != std::future_status::ready) listen();
  chains.get();
}

/// A rank's part in one run.
class Follower {
 public:
  Follower(const std::vector<std::string>& plugin_folders, const Assignment& assignment,
           Share share)
      : share_(share),
        registry_(plugin_search_path(plugin_folders)),
        prepared_(registry_, JobFile(assignment.job, assignment.folder)),
        runner_(prepared_, prepared_.plan(), assignment.threads, share),
        journal_(prepared_.problem(), runner_.plan(), assignment.folder, assignment.job,
                 assignment.checkpoint_seconds) {
    runner_.attach(journal_);
  }

  void follow(Ranks& ranks, const std::string& task, Fields& order, FieldWriter& reply,
              RunControl& control) {
    std::vector<ChainCheckpoint>& chains = runner_.chains();
    if (task == "chains") {
      run_chains_listening(runner_, control, [&] {
        if (ranks.has_message(0)) control.stop = true;
      });
      for (std::size_t chain = share_.rank; chain < chains.size(); chain += share_.ranks) {
        const ChainCheckpoint done = std::exchange(chains[chain], {});
        reply.text(prefix_of(chain),
                   FieldWriter::to_bytes([&](FieldWriter& to) { done.save(to); }));
      }
    } else if (task == "pilot") {
      chains[0] = {.started = true, .sampler = order.numbers_under("sampler/")};
      runner_.start_replicates(control);
    } else if (task == "replicates") {
      runner_.make_replicates(order.count("first"), order.count("end"), control,
                              [&](std::size_t number, const Replicate& replicate) {
                                reply.count(prefix_of(number), 1);
                                replicate.save(reply, prefix_of(number));
                              });
    }
    reply.text("failure", runner_.failure());
  }

 private:
  Share share_;
  Registry registry_;
  PreparedJob prepared_;
  Runner runner_;
  Journal journal_;
};

}  // namespace

void serve(Ranks& ranks, const std::vector<std::string>& plugin_folders, RunControl& control) {
  std::unique_ptr<Follower> follower;
  for (std::string bytes = ranks.receive(0); !bytes.empty(); bytes = ranks.receive(0)) {
    if (bytes == stop_order) continue;
    Fields order(bytes);
    const std::string task = order.text("task");
    ranks.send(0, FieldWriter::to_bytes([&](FieldWriter& reply) {
                 try {
                   if (task == "join") {
                     const Assignment assignment = {order.text("job"), order.text("folder"),
                                                    order.count("threads"),
                                                    order.number("checkpoint_seconds")};
                     follower.reset();
                     follower = std::make_unique<Follower>(plugin_folders, assignment,
                                                           Share{ranks.rank(), ranks.size()});
                   }
                   follower->follow(ranks, task, order, reply, control);
                 } catch (const std::exception& error) {
                   reply.text("failure", error.what());
                 }
               }));
  }
  ranks.leave();
}

Cluster::~Cluster() {
  // A rank that owes a reply is not listening. The launcher will end it.
  if (replies_owed_ > 0) return;
  for (std::size_t rank = 1; rank < ranks_.size(); ++rank) ranks_.send(rank, "");
  ranks_.leave();
}

void Cluster::order(const std::function<void(FieldWriter&)>& fill) {
  const std::string bytes = FieldWriter::to_bytes(fill);
  for (std::size_t rank = 1; rank < ranks_.size(); ++rank) ranks_.send(rank, bytes);
  replies_owed_ = ranks_.size() - 1;
}

Fields Cluster::reply_of(std::size_t rank, Runner& runner, RunControl& control) {
  Fields reply(ranks_.receive(rank));
  --replies_owed_;
  const std::string failure = reply.text("failure");
  if (!failure.empty()) runner.fail(fmt::format("rank {}: {}", rank, failure), control);
  return reply;
}

RunResults Cluster::run(const Assignment& assignment, const Problem& problem, Runner& runner,
                        RunControl& control) {
  order([&](FieldWriter& writer) {
    writer.text("task", "join");
    writer.text("job", assignment.job);
    writer.text("folder", fs::absolute(assignment.folder).string());
    writer.count("threads", assignment.threads);
    writer.number("checkpoint_seconds", assignment.checkpoint_seconds);
  });
  for (std::size_t rank = 1; rank < ranks_.size(); ++rank) reply_of(rank, runner, control);
  if (!control.stop && runner.plan().replicates) gather_replicates(runner, control);
  if (!control.stop && !runner.plan().replicates) gather_chains(problem, runner, control);
  return runner.finish(control);
}

void Cluster::gather_chains(const Problem& problem, Runner& runner, RunControl& control) {
  order([](FieldWriter& writer) { writer.text("task", "chains"); });
  // A rank that fails replies at once, and the rest are then told to stop.
  std::map<std::size_t, Fields> replies;
  bool told = false;
  const auto listen = [&] {
    const bool tell = !told && control.stop;
    told = told || tell;
    for (std::size_t rank = 1; rank < ranks_.size(); ++rank) {
      if (replies.contains(rank)) continue;
      if (ranks_.has_message(rank)) {
        replies.emplace(rank, reply_of(rank, runner, control));
      } else if (tell) {
        ranks_.send(rank, stop_order);
      }
    }
  };
  run_chains_listening(runner, control, listen);
  for (listen(); replies_owed_ > 0; listen()) std::this_thread::sleep_for(poll_interval);
  for (auto& [rank, reply] : replies) {
    for (std::size_t chain = rank; chain < runner.plan().chains; chain += ranks_.size()) {
      const std::string bytes = reply.text(prefix_of(chain));
      if (bytes.empty()) continue;
      Fields fields(bytes);
      runner.chains()[chain] = ChainCheckpoint::load(fields, runner.plan(), problem);
    }
  }
}

/// The first rank keeps every replicate, in order, so that sums are rounded as in one process.
/// Rounds grow until waiting for the slowest rank costs little, or they would fill the memory.
void Cluster::gather_replicates(Runner& runner, RunControl& control) {
  constexpr std::chrono::seconds long_enough(4);
  constexpr std::size_t large_enough = std::size_t{1} << 23;
  std::size_t first = runner.start_replicates(control);
  if (control.stop) return;
  order([&](FieldWriter& writer) {
    writer.text("task", "pilot");
    for (const auto& [name, values] : runner.chains()[0].sampler)
      writer.numbers("sampler/" + name, values);
  });
  for (std::size_t rank = 1; rank < ranks_.size(); ++rank) reply_of(rank, runner, control);
  const std::size_t total = runner.plan().chains * runner.plan().draws;
  for (std::size_t size = ranks_.size() * runner.threads(); first < total && !control.stop;) {
    const auto began = std::chrono::steady_clock::now();
    const std::size_t end = std::min(total, first + size);
    const std::size_t values = gather_round(first, end, runner, control);
    if (std::chrono::steady_clock::now() - began < long_enough && values < large_enough) size *= 2;
    first = end;
  }
}

/// Returns about how many numbers the round held.
std::size_t Cluster::gather_round(std::size_t first, std::size_t end, Runner& runner,
                                  RunControl& control) {
  constexpr std::size_t values_for_names = 256;
  order([&](FieldWriter& writer) {
    writer.text("task", "replicates");
    writer.count("first", first);
    writer.count("end", end);
  });
  std::map<std::size_t, Replicate> made;
  runner.make_replicates(first, end, control,
                         [&](std::size_t number, const Replicate& each) { made[number] = each; });
  for (std::size_t rank = 1; rank < ranks_.size(); ++rank) {
    Fields reply = reply_of(rank, runner, control);
    for (std::size_t number = first; number < end; ++number) {
      if (Share{rank, ranks_.size()}.has(number) && reply.count(prefix_of(number)) != 0) {
        made[number] = Replicate::load(reply, prefix_of(number));
      }
    }
  }
  std::size_t values = 0;
  for (; made.contains(first); ++first) {
    const RowRecord::Content& row = made[first].content;
    runner.keep_replicate(first, made[first], control);
    values += values_for_names + 8 * row.columns.size() +
              row.states.size() * (2 + row.state_columns.size());
    for (const NamedValues& table : row.tables) values += table.values.size();
  }
  if (first < end) control.stop = true;
  return values;
}

}  // namespace plait::host
