// The filter of Fearnhead (2004, 2008) for Dirichlet process mixtures, as Fearnhead and
// Meligkotsidou (2016, section 4.2) use it.
#include <numeric>
#include <utility>

#include "groups.hpp"
#include "plait/abi/filter.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/bound_model.hpp"
#include "plait/toolkit/filtering/particle_count.hpp"
#include "plait/toolkit/selection.hpp"
#include "plait/toolkit/weights.hpp"
#include "thinning.hpp"

namespace plait {
namespace {

/// The same partition in this order of rows, with groups numbered from 0 as they first appear.
std::vector<std::size_t> renumbered(View<const double> labels, View<const Index> order) {
  std::vector<double> seen;
  std::vector<std::size_t> numbers(order.size());
  for (std::size_t k = 0; k < order.size(); ++k) {
    const double label = labels[static_cast<std::size_t>(order[k])];
    numbers[k] = static_cast<std::size_t>(std::ranges::find(seen, label) - seen.begin());
    if (numbers[k] == seen.size()) seen.push_back(label);
  }
  return numbers;
}

class Partition final : public Implements<Filter, FreePass, ConditionalPass, SubsetPass> {
 public:
  explicit Partition(Context& context)
      : model_(context.problem()),
        mixture_(*model_.capability<Mixture>()),
        count_(Options(context)["particles"]),
        groups_(mixture_),
        data_order_(model_.rows().size()),
        links_(data_order_.size()) {
    std::iota(data_order_.begin(), data_order_.end(), 0);
    order_ = data_order_;
  }

  const char* refusal(bool conditional, PathMethod path) const override {
    if (conditional && particles() < 2) return "a conditional filter needs two particles or more";
    if (path == PathMethod::none || path == PathMethod::trace) return nullptr;
    return "a label depends on all earlier ones, so this filter can only trace its paths";
  }

  void arrange(View<const Index> order, std::size_t known, View<const double> labels) override {
    order_.assign(order.begin(), order.end());
    known_ = renumbered(labels, order.slice(0, known));
  }

  double run(const Pass& pass, Random& random) override {
    if (!model_.bind(pass.parameters)) return -infinity;
    groups_.begin(model_.parameters().data);
    reference_.clear();
    if (!pass.reference.empty()) reference_ = renumbered(pass.reference, order_);
    particles_ = {.starts = {0, 0}, .log_weights = {0}};
    double log_likelihood = 0;
    for (std::size_t step = 0; step < order_.size(); ++step) {
      expand(step);
      const bool last = step + 1 == order_.size();
      if (last || pass.observer != nullptr) {
        const double before = std::exchange(log_likelihood, weigh());
        if (log_likelihood == -infinity) break;
        if (pass.observer != nullptr) {
          pass.observer->observe(
              row_at(step), {.particles = weights_, .log_likelihood = log_likelihood - before});
        }
      }
      if (last) break;
      thinning_.apply(log_weights_, particles(), kept_, random);
      keep_survivors(step);
      if (particles_.log_weights.empty()) return -infinity;
    }
    return log_likelihood;
  }

  void draw_path(Random& random, View<double> path) override {
    Link link = children_[static_cast<std::size_t>(pick(weights_, random))];
    for (std::size_t step = order_.size(); step-- > 0;) {
      path[row_at(step).index] = static_cast<double>(link.group);
      if (step > 0) link = links_[step - 1][link.parent];
    }
    std::ranges::transform(renumbered(path, data_order_), path.begin(),
                           [](std::size_t group) { return static_cast<double>(group + 1); });
  }

  std::size_t particles() const override { return count_; }
  bool suggest_particles(std::size_t count) override { return count_.suggest(count); }

 private:
  struct Link {
    std::size_t parent;
    std::size_t group;  ///< Among the parent's. One past the last is a new group.
  };

  struct Particles {
    std::vector<Groups::Id> groups = {};
    std::vector<std::size_t> starts;  ///< Of each particle's groups, and then their end.
    std::vector<double> log_weights;  ///< Their sum estimates the likelihood so far.
    std::size_t reference = 0;

    View<const Groups::Id> groups_of(std::size_t i) const {
      return {groups.data() + starts[i], starts[i + 1] - starts[i]};
    }
  };

  const Row& row_at(std::size_t step) const {
    return model_.rows()[static_cast<std::size_t>(order_[step])];
  }

  /// Gives each particle a child for each label, weighted by equation 4 and the data.
  void expand(std::size_t step) {
    groups_.turn_to(row_at(step).index, particles_.groups);
    const double log_total =
        std::log(static_cast<double>(step) + mixture_.concentration(model_.parameters().data));
    children_.clear();
    log_weights_.clear();
    kept_.reset();
    for (std::size_t i = 0; i < particles_.log_weights.size(); ++i) {
      const View<const Groups::Id> own = particles_.groups_of(i);
      for (std::size_t group = 0; group <= own.size(); ++group) {
        if (step < known_.size() && group != known_[step]) continue;
        if (!reference_.empty() && i == particles_.reference && group == reference_[step]) {
          kept_ = children_.size();
        }
        const double gain = groups_.log_weight(group < own.size() ? own[group] : Groups::empty);
        if (is_fault(gain)) model_.fault("member_log_density", row_at(step));
        children_.push_back({i, group});
        log_weights_.push_back(particles_.log_weights[i] + gain - log_total);
      }
    }
  }

  /// Returns the log of the children's total weight.
  double weigh() {
    const Block labels = labels_.block(1, children_.size());
    const View<double> logs = scratch_.take(labels.count);
    for (std::size_t i = 0; i < labels.count; ++i) {
      labels[0][i] = static_cast<double>(children_[i].group + 1);
      logs[i] = log_weights_[i];
    }
    return weights_.assign_logs(labels, logs.data()) + std::log(static_cast<double>(labels.count));
  }

  void keep_survivors(std::size_t step) {
    next_.groups.clear();
    next_.starts.assign(1, 0);
    next_.log_weights.clear();
    links_[step].clear();
    for (std::size_t i = 0; i < children_.size(); ++i) {
      if (log_weights_[i] == -infinity) continue;
      const auto [parent, group] = children_[i];
      const View<const Groups::Id> own = particles_.groups_of(parent);
      next_.groups.insert(next_.groups.end(), own.begin(), own.end());
      if (group == own.size()) next_.groups.push_back(Groups::empty);
      Groups::Id& joined = next_.groups[next_.starts.back() + group];
      joined = groups_.extended(joined);
      if (i == kept_) next_.reference = next_.log_weights.size();
      next_.starts.push_back(next_.groups.size());
      next_.log_weights.push_back(log_weights_[i]);
      links_[step].push_back(children_[i]);
    }
    std::swap(particles_, next_);
  }

  BoundModel model_;
  const Mixture& mixture_;
  ParticleCount count_;
  Groups groups_;
  Thinning thinning_;
  std::vector<Index> data_order_;
  std::vector<Index> order_;
  std::vector<std::size_t> known_;      ///< The groups of the first steps.
  std::vector<std::size_t> reference_;  ///< The groups of all steps, in a conditional pass.
  Particles particles_;
  Particles next_;
  std::vector<Link> children_;
  std::vector<double> log_weights_;
  std::optional<std::size_t> kept_;  ///< The reference, among the children.
  std::vector<std::vector<Link>> links_;
  Buffer<> labels_;
  Buffer<> scratch_;
  Weights weights_;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::Partition)
