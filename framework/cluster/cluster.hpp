// A run on several ranks. The first leads: it owns the folder, gives the others orders and gathers
// their replies. Each rank writes the checkpoints and paths of its own chains.
#pragma once

#include "framework/checkpoint/fields.hpp"
#include "framework/cluster/ranks.hpp"
#include "framework/run/runner.hpp"

namespace plait::host {

/// All that another rank needs to take part in a run.
struct Assignment {
  std::string job;  ///< The text of job.json.
  fs::path folder;
  std::size_t threads = 0;
  double checkpoint_seconds = 0;
};

/// The first rank's side.
class Cluster {
 public:
  explicit Cluster(Ranks& ranks) : ranks_(ranks) {}
  Cluster(const Cluster&) = delete;
  Cluster& operator=(const Cluster&) = delete;
  /// Dismisses the other ranks.
  ~Cluster();

  Share share() const { return {0, ranks_.size()}; }

  /// `runner` has `share()`, and is attached to the folder's journal.
  RunResults run(const Assignment& assignment, const Problem& problem, Runner& runner,
                 RunControl& control);

 private:
  void order(const std::function<void(FieldWriter&)>& fill);
  Fields reply_of(std::size_t rank, Runner& runner, RunControl& control);
  void gather_chains(const Problem& problem, Runner& runner, RunControl& control);
  void gather_replicates(Runner& runner, RunControl& control);
  std::size_t gather_round(std::size_t first, std::size_t end, Runner& runner, RunControl& control);

  Ranks& ranks_;
  std::size_t replies_owed_ = 0;
};

/// Any other rank's side. It follows orders until it is dismissed.
void serve(Ranks& ranks, const std::vector<std::string>& plugin_folders, RunControl& control);

}  // namespace plait::host
