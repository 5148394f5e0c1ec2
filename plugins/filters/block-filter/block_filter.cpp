// Rebeschini and van Handel (2015), algorithm 2: all places move together, and each block is
// weighed and resampled by its own observations.
#include <numeric>

#include "grouping.hpp"
#include "plait/abi/likelihood.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/bound_model.hpp"
#include "plait/toolkit/filtering/blocks.hpp"
#include "plait/toolkit/filtering/particle_count.hpp"
#include "plait/toolkit/history.hpp"
#include "plait/toolkit/noise.hpp"

namespace plait {
namespace {

/// The least that is worth handing to another thread, in values of states.
constexpr std::size_t values_a_task = 8192;

/// One block's part of every particle.
struct LocalSystem {
  BlockMembers members;
  History history;
  Weights weights = Weights();
  SlotKeepingSelector selector = {};
  Buffer<Index> ancestors = {};  ///< Of the next row.
  double offset = 0;             ///< Of this row's resampling.
};

class BlockFilter final : public Implements<Filter, FreePass, BiasedLikelihood, StatedLikelihood,
                                            LikelihoodFactors, BlockedPass> {
 public:
  explicit BlockFilter(Context& context)
      : model_(context.problem()),
        places_(require<Places>(context.problem(), context)),
        partition_(choose_partition(places_.partitions(), context)),
        count_(Options(context)["particles"]),
        chunks_(context) {
    constexpr std::size_t history_bytes = std::size_t{16} << 20;
    const Partition& partition = places_.partitions()[partition_];
    check_partition(partition, context.problem());
    blocks_ = group_places(partition, Options(context)["group"]);
    independent_ = are_independent(context.problem(), partition_, blocks_);
    const std::vector<BlockMembers> members = members_of(partition, blocks_);
    for (const BlockMembers& each : members)
      systems_.push_back({each, History(history_bytes / members.size())});
    log_factors_ = row_terms_ = effective_sizes_ = std::vector<double>(members.size());
    const auto is_usable = [](const Partition& each) { return each.obstacle == nullptr; };
    if (!Options(context)["by"].given() &&
        std::ranges::count_if(places_.partitions(), is_usable) > 1)
      context.note("blocks", (std::string("by ") + partition.dimension).c_str());
  }

  const char* refusal(bool conditional, PathMethod path) const override {
    if (conditional) return "this filter has no conditional form";
    if (path > PathMethod::trace) return "it can only trace each block's ancestors";
    return nullptr;
  }

  double run(const Pass& pass, Random& random) override {
    const bool is_possible = model_.bind(pass.parameters);
    std::ranges::fill(log_factors_, is_possible ? 0 : -infinity);
    if (!is_possible) return -infinity;
    begin(pass);
    double log_likelihood = 0;
    for (const Row& row : model_.rows()) {
      move_and_weigh(row, random);
      resample_blocks(row, random);
      const double log_term = add_terms(row);
      log_likelihood += log_term;
      // A block that has lost its particles goes on, so that the others' factors are whole.
      if (std::ranges::max(log_factors_) == -infinity) break;
      if (pass.observer != nullptr && log_likelihood > -infinity)
        pass.observer->observe(row, {.particles = equal_weights_, .log_likelihood = log_term});
    }
    return log_likelihood;
  }

  void draw_path(Random& random, View<double> path) override {
    const std::size_t rows = model_.rows().size();
    const std::size_t slot = random.below(count_);
    for (LocalSystem& system : systems_) {
      const std::vector<std::size_t>& states = system.members.states;
      const View<double> own = own_path_.take(rows * states.size());
      system.history.trace(system.ancestors.take(count_)[slot], own);
      for (std::size_t k = 0; k < own.size(); ++k)
        path[k / states.size() * model_.dimension() + states[k % states.size()]] = own[k];
    }
  }

  std::size_t particles() const override { return count_; }
  bool suggest_particles(std::size_t count) override { return count_.suggest(count); }

  LikelihoodKind stated_kind() const override {
    return independent_ ? LikelihoodKind::unbiased : LikelihoodKind::approximate;
  }
  View<const double> log_factors() const override { return log_factors_; }
  std::size_t partition() const override { return partition_; }
  View<const std::size_t> blocks() const override { return blocks_; }
  View<const double> row_log_likelihoods() const override { return row_terms_; }
  View<const double> effective_sizes() const override { return effective_sizes_; }

 private:
  void begin(const Pass& pass) {
    constexpr std::size_t tile = 128;
    keeps_paths_ = pass.path != PathMethod::none;
    is_watched_ = pass.observer != nullptr;
    previous_ = rooms_[0].block(model_.dimension(), count_);
    states_ = rooms_[1].block(model_.dimension(), count_);
    log_densities_ = rooms_[2].block(blocks_.size(), count_);
    part_size_ = tile * (values_a_task / tile / std::max<std::size_t>(model_.dimension(), 1) + 1);
    noises_.resize((count_ + part_size_ - 1) / part_size_);
    const View<double> zeros = rooms_[3].take(count_);
    std::ranges::fill(zeros, 0.0);
    equal_weights_.assign_logs(previous_, zeros.data());
    for (LocalSystem& system : systems_) {
      if (!keeps_paths_) break;
      system.history.begin({model_.rows().size(), system.members.states.size(), count_},
                           History::Keep::lineages);
    }
  }

  /// Each part of the particles has a stream of its own, so threads change no draw.
  void move_and_weigh(const Row& row, Random& random) {
    const std::uint64_t key = random();
    const auto move_part = [&](std::size_t first, std::size_t count) {
      Random own = {key, first};
      const Block noise = noises_[first / part_size_].block(model_.noise(row), count);
      fill_normal(own, noise);
      const Block states = states_.slice(first, count);
      model_.move(row, previous_.slice(first, count), noise, states);
      if (!row.observed) return;
      places_.place_log_densities(partition_, model_.parameters(), row, states,
                                  log_densities_.slice(first, count));
    };
    chunks_.each(count_, move_part, part_size_);
  }

  void resample_blocks(const Row& row, Random& random) {
    for (LocalSystem& system : systems_) system.offset = random.uniform();
    const auto resample_some = [&](std::size_t first, std::size_t count) {
      for (std::size_t block = first; block < first + count; ++block) resample(row, block);
    };
    chunks_.each(systems_.size(), resample_some, values_a_task / count_ + 1);
  }

  void resample(const Row& row, std::size_t block) {
    LocalSystem& system = systems_[block];
    const View<Index> ancestors = system.ancestors.take(count_);
    if (keeps_paths_) remember(row, system);
    row_terms_[block] = 0;
    effective_sizes_[block] = static_cast<double>(count_);
    const bool is_observed = system.members.is_observed(row);
    if (is_observed) {
      const View<double> log_weights = system.members.sum_log_densities(log_densities_);
      row_terms_[block] = system.weights.assign_logs(states_, log_weights.data());
    }
    if (is_observed && std::isfinite(row_terms_[block])) {
      if (is_watched_) effective_sizes_[block] = effective_size(system.weights);
      system.selector.select(system.weights, system.offset, ancestors);
    } else {
      identity(ancestors);
    }
    gather_components(states_, ancestors.data(), system.members.states, previous_);
  }

  void remember(const Row& row, LocalSystem& system) {
    system.history.open(row.index);
    const Block kept = system.history.states(row.index);
    for (std::size_t k = 0; k < kept.components; ++k)
      std::copy_n(states_[system.members.states[k]], count_, kept[k]);
    std::ranges::copy(system.ancestors.take(count_), system.history.ancestors(row.index).begin());
  }

  /// Returns the row's log-likelihood, given the rows before.
  double add_terms(const Row& row) {
    if (std::ranges::any_of(row_terms_, is_fault)) {
      // A model may know more of the cause, which it tells when it is weighed whole.
      model_.weigh(row, states_, log_densities_.data);
      model_.fault("place_log_densities", row, states_);
    }
    for (std::size_t k = 0; k < row_terms_.size(); ++k) log_factors_[k] += row_terms_[k];
    return std::accumulate(row_terms_.begin(), row_terms_.end(), 0.0);
  }

  BoundModel model_;
  const Places& places_;
  std::size_t partition_;
  ParticleCount count_;
  Chunks chunks_;
  std::vector<std::size_t> blocks_;
  bool independent_ = false;
  std::vector<LocalSystem> systems_;
  std::vector<double> log_factors_, row_terms_, effective_sizes_;

  bool keeps_paths_ = false;
  bool is_watched_ = false;
  std::size_t part_size_ = 0;
  Block previous_, states_, log_densities_;
  std::array<Buffer<>, 4> rooms_;
  std::vector<Buffer<>> noises_;  ///< One for each part.
  Weights equal_weights_;
  Buffer<> own_path_;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::BlockFilter)
