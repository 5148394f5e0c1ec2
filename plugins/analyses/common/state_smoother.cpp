#include "state_smoother.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <numeric>

#include "plait/abi/diffuse_start.hpp"
#include "plait/abi/likelihood.hpp"
#include "plait/toolkit/bound_model.hpp"
#include "plait/toolkit/filtering/blocks.hpp"
#include "plait/toolkit/filtering/filter_choice.hpp"
#include "plait/toolkit/mcmc/particle_rule.hpp"
#include "plait/toolkit/noise.hpp"

namespace plait::analyses {
namespace {

/// The first state, if so many draws of it are all the same, as a filter's particles would be.
std::optional<std::vector<double>> certain_first_state(const Problem& problem,
                                                       View<const double> parameters,
                                                       std::size_t count, Random& random) {
  BoundModel model(problem);
  if (model.capability<DiffuseStart>() != nullptr || !model.bind(parameters)) return {};
  const Row& row = model.rows()[0];
  Buffer<> noise_room;
  Buffer<> state_room;
  const Block noise = noise_room.block(model.noise(row), count);
  const Block states = state_room.block(model.dimension(), count);
  fill_normal(random, noise);
  model.model().initial(model.parameters(), row, noise, states);
  std::vector<double> state(model.dimension());
  get_particle(states, 0, state.data());
  for (std::size_t k = 0; k < state.size(); ++k) {
    if (std::cmp_less(std::count(states[k], states[k] + count, state[k]), count)) return {};
  }
  return state;
}

/// A pass's paths follow the smoothing law once they are weighted by its estimate. Systematic
/// resampling then makes their weights equal. Returns the effective number of the passes.
double weigh_passes(const std::vector<double>& logs, std::vector<std::vector<double>>& draws,
                    std::size_t count, Random& random) {
  const std::size_t each = draws.size() / logs.size();
  const double top = std::ranges::max(logs);
  std::vector<double> weights(logs.size());
  std::ranges::transform(logs, weights.begin(), [&](double log) { return std::exp(log - top); });
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::vector<std::vector<double>> chosen;
  double due = random.uniform();
  for (std::size_t k = 0; k < draws.size(); ++k) {
    due += static_cast<double>(count) * weights[k / each] / total / static_cast<double>(each);
    chosen.resize(static_cast<std::size_t>(due), draws[k]);
  }
  chosen.resize(count, std::vector(chosen.empty() ? draws[0] : chosen[0]));
  // Units are set side by side, so their order must say nothing.
  for (std::size_t k = 1; k < count; ++k) std::swap(chosen[k], chosen[random.below(k + 1)]);
  draws = std::move(chosen);
  return total * total / std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0);
}

}  // namespace

StateSmoother::StateSmoother(const ReadyJob& job, const ReadyJob::Unit& unit,
                             std::vector<std::size_t> rows, const ParameterSample& sample)
    : job_(&job), unit_(&unit), rows_(std::move(rows)) {
  constexpr std::size_t probes = 16384;
  const Problem& problem = unit.job->problem();
  Random random = check_stream(job, Use::first_state, unit.first_row);
  const auto is_certain = [&](const std::vector<double>& parameters) {
    const std::size_t count = std::max(padded(1), probes / sample.size());
    return certain_first_state(problem, parameters, count, random).has_value();
  };
  needs_filter_ = !problem.model->info().states.empty() && !rows_.empty() &&
                  (std::ranges::max(rows_) > 0 || !std::ranges::all_of(sample, is_certain));
  if (!needs_filter_) return;
  choose_filter();
  tune(sample);
}

std::unique_ptr<Filter> StateSmoother::make_filter() const {
  std::unique_ptr<Filter> filter(
      static_cast<Filter*>(job_->create(Filter::kind, spec_.c_str(), unit_->job->problem())));
  if (filter && !choice_.empty()) find<FilterChoice>(*filter)->adopt(choice_);
  if (filter && particles_ > 0) filter->suggest_particles(particles_);
  return filter;
}

void StateSmoother::choose_filter() {
  const auto serves = [&](const std::string& spec, bool only_exact) {
    spec_ = spec;
    const std::unique_ptr<Filter> filter = make_filter();
    if (!filter || (only_exact && likelihood_kind(*filter) != LikelihoodKind::exact)) return false;
    method_ = filter->refusal(false, PathMethod::trace) == nullptr ? PathMethod::trace
                                                                   : PathMethod::backward;
    return filter->refusal(false, method_) == nullptr;
  };
  if (serves("", true)) return;
  const nlohmann::json sampler = nlohmann::json::parse(job_->text()).at("sampler");
  if (sampler.contains("filter") && serves(sampler["filter"].dump(), false)) return;
  if (!serves("", false)) throw InputError("no installed filter draws this model's states.");
}

/// Measures the noise at a few of the values, so that no odd one decides.
void StateSmoother::tune(const ParameterSample& sample) {
  constexpr std::size_t fewest = 256;
  constexpr std::size_t usual_most = 16384;
  constexpr std::size_t points = 4;
  constexpr int most_rounds = 3;
  const auto most = static_cast<std::size_t>(
      Options(job_->settings())["sampler"]["max_particles"].number_or(usual_most));
  ParticleRule rule = {.target = 0.5, .fewest = std::min(fewest, most), .most = most};
  const std::unique_ptr<Filter> filter = make_filter();
  if (auto* const choice = find<FilterChoice>(*filter)) {
    filter->suggest_particles(rule.fewest);
    choice->choose(sample[sample.size() / 2], FilterUse::estimates);
    choice_.assign(choice->choice().begin(), choice->choice().end());
  }
  if (const auto* const blocked = find<BlockedPass>(*filter)) {
    in_blocks_ = true;
    rule.target *= static_cast<double>(std::ranges::max(blocked->blocks()) + 1);
    rule.most = std::min(most, affordable_block_particles(unit_->job->problem()) / 4);
  }
  Random random = check_stream(*job_, Use::filter, unit_->first_row);
  const bool is_free = filter->particles() > 0 && filter->suggest_particles(rule.fewest) &&
                       !(in_blocks_ && rule.most < 2 * rule.fewest);
  for (int round = 0; is_free && round < most_rounds; ++round) {
    double variance = 0;
    for (std::size_t k = 0; k < points; ++k) {
      std::array<double, 3> estimates = {};
      const Pass pass = {.parameters = sample[evenly(k, points, sample.size())]};
      for (double& each : estimates) each = filter->run(pass, random);
      variance += rule.variance_of(estimates) / points;
    }
    if (rule.apply(*filter, variance) < rule.largest_change) break;
  }
  particles_ = filter->particles();
}

std::size_t StateSmoother::affordable_passes() const {
  constexpr std::size_t most_values = 400'000'000;
  const std::size_t fewest = in_blocks_ ? 32 : 100;
  if (!needs_filter_) return std::numeric_limits<std::size_t>::max();
  // A row of an exact filter costs about as much as so many particles.
  constexpr std::size_t overhead = 32;
  const Problem& problem = unit_->job->problem();
  const std::size_t values = (particles_ + overhead) * job_->problem().data->rows.size() *
                             problem.model->info().states.size();
  return std::max(fewest, most_values / values);
}

/// Returns the log of the pass's estimate.
double StateSmoother::draw_pass(Filter& filter, View<const double> parameters, Random& random,
                                View<std::vector<double>> draws) const {
  const double estimate = filter.run({.parameters = parameters, .path = method_}, random);
  const Problem& problem = unit_->job->problem();
  const std::size_t dimension = problem.model->info().states.size();
  std::vector<double> path(dimension * problem.data->rows.size());
  for (std::size_t k = 0; estimate > -infinity && k < draws.size(); ++k) {
    filter.draw_path(random, path);
    for (const std::size_t row : rows_)
      draws[k].insert(draws[k].end(), &path[row * dimension], &path[row * dimension] + dimension);
  }
  return estimate;
}

std::vector<std::vector<double>> StateSmoother::draw(const ParameterSample& sample,
                                                     std::size_t each, const Chunks& chunks,
                                                     Messages& messages) const {
  constexpr std::size_t most_passes = 200;
  constexpr std::size_t passes_a_task = 25;
  constexpr int most_tries = 20;
  constexpr double fewest_effective = 10;
  Random random = check_stream(*job_, Use::smoothing, unit_->first_row);
  if (!needs_filter_) return certain_draws(sample, each, random);
  // Only passes at one value of the parameters can be weighed against one another.
  const bool weighs = sample.size() == 1 && particles_ > 0;
  const std::size_t passes =
      weighs ? std::min({each, most_passes, affordable_passes()}) : sample.size();
  const std::size_t paths = weighs ? (each + passes - 1) / passes : each;
  std::vector<std::vector<double>> draws(passes * paths);
  std::vector<double> logs(passes, -infinity);
  const std::uint64_t key = random();
  // A pass that loses every particle is tried again, unless its weight is to count.
  const int tries = weighs || particles_ == 0 ? 1 : most_tries;
  const auto task = [&](std::size_t first, std::size_t count) {
    const std::unique_ptr<Filter> filter = make_filter();
    for (std::size_t pass = first; pass < first + count; ++pass) {
      Random own = {key, pass};
      for (int k = 0; k < tries && logs[pass] == -infinity; ++k)
        logs[pass] =
            draw_pass(*filter, sample[weighs ? 0 : pass], own, {&draws[pass * paths], paths});
    }
  };
  chunks.each(passes, task, passes_a_task);
  if ((weighs ? std::ranges::max(logs) : std::ranges::min(logs)) == -infinity) {
    throw InputError(
        "the states cannot be drawn, as the filter finds the data impossible at some "
        "of the parameters. If it has particles, allow the sampler more.");
  }
  if (weighs && in_blocks_) {
    // A sum over blocks is too noisy to weigh by: one pass would take all the weight.
    std::ranges::replace_if(logs, [](double log) { return log > -infinity; }, 0);
  }
  if (weighs && weigh_passes(logs, draws, each, random) < fewest_effective &&
      passes >= 2 * static_cast<std::size_t>(fewest_effective)) {
    messages.warn(
        "The states rest on few of the filter's passes, so the intervals are too narrow. "
        "Allow the sampler more particles.");
  }
  return draws;
}

std::vector<std::vector<double>> StateSmoother::certain_draws(const ParameterSample& sample,
                                                              std::size_t each,
                                                              Random& random) const {
  std::vector<std::vector<double>> draws;
  for (const std::vector<double>& parameters : sample) {
    const std::vector<double> state =
        certain_first_state(unit_->job->problem(), parameters, 1, random)
            .value_or(std::vector<double>());
    std::vector<double> states;
    for (std::size_t k = 0; k < rows_.size(); ++k)
      states.insert(states.end(), state.begin(), state.end());
    draws.insert(draws.end(), each, states);
  }
  return draws;
}

}  // namespace plait::analyses
