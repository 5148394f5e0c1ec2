#include "correlated_filter.hpp"

#include "plait/checkpoint.hpp"
#include "plait/math/normal.hpp"
#include "plait/math/pack.hpp"
#include "plait/toolkit/memory.hpp"
#include "plait/toolkit/noise.hpp"
#include "plait/toolkit/path_method.hpp"
#include "plait/toolkit/selection.hpp"

namespace plait {
namespace {

double uniform_from(double normal) { return std::clamp(normal_cdf(normal), 0x1p-50, 1 - 0x1p-50); }

/// Where the noise of this row starts, in components.
std::size_t noise_before(const BoundModel& model, std::size_t row) {
  const ModelInfo& info = model.model().info();
  return row == 0 ? 0 : info.initial_noise + (row - 1) * info.transition_noise;
}

}  // namespace

bool CorrelatedFilter::Record::begin() {
  const std::size_t all_rows = system.bound_model().rows().size();
  noise.resize(noise_before(system.bound_model(), all_rows) * padded(count));
  resampling_noise.resize(all_rows);
  system.begin_pass(count, History::Keep::all);
  return system.bound_model().bind(parameters);
}

double CorrelatedFilter::Record::advance(const Row& row) {
  system.propagate_row(row, {.noise = noise_of(row)});
  return system.settle_weights(row);
}

Block CorrelatedFilter::Record::noise_of(const Row& row) {
  return {noise.data() + noise_before(system.bound_model(), row.index) * padded(count),
          system.bound_model().noise(row), count, padded(count)};
}

CorrelatedFilter::CorrelatedFilter(Context& context, double correlation)
    : correlation_(correlation),
      count_(Options(context)["particles"]),
      scheme_(create<ResamplingCoupling>(context, "coupling")),
      following_(find<FollowingResampling>(*scheme_)),
      last_(std::make_unique<Record>(context.problem())),
      kept_(std::make_unique<Record>(context.problem())) {
  if (following_ == nullptr) {
    Options(context)["coupling"].fail("this scheme cannot resample one system given another.");
  }
  claim_generations(
      context, 2 * particles(),
      R"(Use fewer particles: correlated filters hold them all, unlike that of "pmmh".)");
}

const char* CorrelatedFilter::refusal(bool conditional, PathMethod path) const {
  if (conditional) return "a correlated filter has no conditional form";
  return relinks(path) ? "a correlated filter draws paths by tracing only" : nullptr;
}

double CorrelatedFilter::run(const Pass& pass, Random& random) {
  last_->parameters.assign(pass.parameters.begin(), pass.parameters.end());
  last_->count = count_;
  last_->rows = 0;
  if (!last_->begin()) return -infinity;
  double log_likelihood = 0;
  for (const Row& row : last_->system.bound_model().rows()) {
    // A kept pass that lost its particles drew nothing after that, so there is nothing to follow.
    const bool follows = row.index < kept_->rows && kept_->count == count_;
    draw_noise(row, follows, random);
    draw_ancestors(row, follows, random);
    ++last_->rows;
    log_likelihood += last_->advance(row);
    if (log_likelihood == -infinity) break;
  }
  return log_likelihood;
}

/// An autoregressive step, which is reversible for standard normals.
void CorrelatedFilter::draw_noise(const Row& row, bool follows, Random& random) {
  const Block noise = last_->noise_of(row);
  double& resampling = last_->resampling_noise[row.index];
  fill_normal(random, noise);
  resampling = random.normal();
  if (!follows) return;
  const double old = correlation_;
  const double fresh = std::sqrt((1 - old) * (1 + old));
  resampling = old * kept_->resampling_noise[row.index] + fresh * resampling;
  for_packs(noise.components * noise.stride, [=, kept = kept_->noise_of(row).data](std::size_t i) {
    store(noise.data + i, old * load(kept + i) + fresh * load(noise.data + i));
  });
}

void CorrelatedFilter::draw_ancestors(const Row& row, bool follows, Random& random) {
  History& history = last_->system.generations();
  history.open(row.index);
  if (row.index == 0) return;
  const Resampled own = {last_->system.last_weights(), history.ancestors(row.index)};
  const double uniform = uniform_from(last_->resampling_noise[row.index]);
  if (!follows) {
    following_->lead(own, uniform, random);
    return;
  }
  History& leader = kept_->system.generations();
  leader_weights_.assign_logs(leader.states(row.index - 1),
                              leader.log_weights(row.index - 1).data());
  following_->follow({leader_weights_, leader.ancestors(row.index)}, own, uniform, random);
}

void CorrelatedFilter::draw_path(Random& random, View<double> path) {
  last_->system.generations().trace(pick(last_->system.last_weights(), random), path);
}

void CorrelatedFilter::checkpoint(Archive& archive) {
  Record& kept = *kept_;
  History& history = kept.system.generations();
  std::vector<double> ancestors;
  for (std::size_t row = 1; row < kept.rows; ++row) {
    ancestors.insert(ancestors.end(), history.ancestors(row).begin(), history.ancestors(row).end());
  }
  exchange(archive, "rows", kept.rows);
  if (kept.rows == 0) return;
  exchange(archive, "count", kept.count);
  exchange(archive, "parameters", kept.parameters);
  kept.begin();
  exchange(archive, "noise", View<double>(kept.noise));
  exchange(archive, "resampling_noise", View<double>(kept.resampling_noise));
  ancestors.resize((kept.rows - 1) * kept.count);
  exchange(archive, "ancestors", View<double>(ancestors));
  const double* next = ancestors.data();
  for (const Row& row : kept.system.bound_model().rows().slice(0, kept.rows)) {
    history.open(row.index);
    if (row.index > 0) {
      for (Index& ancestor : history.ancestors(row.index)) ancestor = static_cast<Index>(*next++);
    }
    kept.advance(row);
  }
}

}  // namespace plait
