#include "prediction.hpp"

#include <numeric>
#include <set>

#include "../common/blocked_filter.hpp"
#include "../common/checking_filter.hpp"
#include "../common/simulated_series.hpp"
#include "finite_prediction.hpp"
#include "lost_particles.hpp"
#include "normal_mixtures.hpp"
#include "order.hpp"
#include "plait/abi/diffuse_start.hpp"
#include "plait/abi/observation_driven.hpp"
#include "plait/toolkit/filtering/blocks.hpp"

namespace plait::analyses {
namespace {

// These bound the time and the memory of the checks.
constexpr std::size_t most_lines = 1 << 16;
constexpr std::size_t usual_simulations = 1 << 19;  ///< Over all lines.
constexpr std::size_t usual_a_pass = 1 << 18;
constexpr std::size_t fewest_a_line = 256;
constexpr std::size_t most_a_line = 2048;
constexpr std::size_t most_particles_in_all = 1 << 15;  ///< Over all passes.

/// How many values each pass simulates for each of so many lines.
std::size_t simulations_a_pass(std::size_t lines, std::size_t passes) {
  const std::size_t in_all = std::min(usual_simulations, passes * usual_a_pass);
  return (std::clamp(in_all / lines, fewest_a_line, most_a_line) + passes - 1) / passes;
}

/// Runs the passes, and keeps what each predicted for each line.
class Passes final : public FilterObserver {
 public:
  Passes(const ReadyJob& job, CheckingFilter& filter, std::size_t passes, std::size_t units)
      : job_(job),
        filter_(filter),
        rows_(filter.model().rows()),
        width_(job.problem().data->columns.size()),
        passes_(passes),
        a_pass_(simulations_a_pass(rows_.size() * width_ * units, passes)),
        scores_(rows_.size() * width_ * passes, not_a_number) {
    if (auto* const normal = find<NormalPredictions>(*filter.filter())) {
      exact_.emplace(*normal, rows_, width_);
    } else {
      simulated_.assign(rows_.size() * width_ * passes * a_pass_, not_a_number);
    }
  }

  /// Returns how many rows it got through.
  std::size_t run(View<const double> parameters, std::size_t pass) {
    pass_ = pass;
    passed_ = 0;
    thinness_ = 0;
    blocked_ = find<BlockedPass>(*filter_.filter());
    blocks_ = blocks_of_columns(*filter_.filter(), filter_.problem());
    if (!filter_.model().bind(parameters)) return 0;
    if (exact_) {
      exact_->add({.parameters = parameters, .observer = this});
    } else {
      random_ = check_stream(job_, Use::prediction, pass);
      predict(rows_[0], nullptr);
      Random random = check_stream(job_, Use::filter, pass);
      filter_.filter()->run({.parameters = parameters, .observer = this}, random);
    }
    for (std::size_t k = 0; k < width_ && passed_ < rows_.size(); ++k)
      scores_[(passed_ * width_ + k) * passes_ + pass] = -infinity;
    return passed_;
  }

  /// The block of each column. A block's columns have one likelihood.
  const std::vector<std::size_t>& blocks() const { return blocks_; }
  std::size_t a_pass() const { return a_pass_; }
  const std::optional<NormalMixtures>& exact() const { return exact_; }

  /// Of the last pass: the mean over rows of one over the particles' effective sample size.
  double thinness() const { return thinness_ / static_cast<double>(rows_.size()); }

  /// The values that were simulated for a line. They may be reordered.
  View<double> simulated(std::size_t line) {
    if (exact_) return {};
    double* const first = &simulated_[line * passes_ * a_pass_];
    double* const last =
        std::remove_if(first, first + passes_ * a_pass_, [](double y) { return std::isnan(y); });
    return {first, static_cast<std::size_t>(last - first)};
  }

  /// The log of the mean, over the passes that reached it, of the likelihood of a line's block.
  double log_score(std::size_t line) const {
    const View<const double> scores(&scores_[line * passes_], passes_);
    double top = not_a_number;
    for (const double score : scores) top = std::fmax(top, score);
    if (!std::isfinite(top)) return top;
    double sum = 0;
    double count = 0;
    for (const double score : scores) {
      if (std::isnan(score)) continue;
      sum += std::exp(score - top);
      ++count;
    }
    return top + std::log(sum / count);
  }

  void observe(const Row& row, const Generation& generation) override {
    if (!(generation.log_likelihood > -infinity)) return;
    passed_ = row.index + 1;
    for (std::size_t k = 0; k < width_; ++k) {
      scores_[(row.index * width_ + k) * passes_ + pass_] =
          blocked_ ? blocked_->row_log_likelihoods()[blocks_[k]] : generation.log_likelihood;
    }
    if (blocked_) {
      const View<const double> sizes = blocked_->effective_sizes();
      for (const double size : sizes) thinness_ += 1 / size / static_cast<double>(sizes.size());
    } else if (filter_.filter()->particles() > 0) {
      const Weighted& particles = generation.particles;
      const double* const weights = particles.weights;
      thinness_ += std::transform_reduce(weights, weights + particles.count(), weights, 0.0) /
                   (particles.total() * particles.total());
    }
    if (!exact_ && passed_ < rows_.size()) predict(rows_[passed_], &generation);
  }

 private:
  void predict(const Row& row, const Generation* before) {
    const ConstBlock states = filter_.draw_states(row, before, a_pass_, random_);
    for (std::size_t i = 0; i < a_pass_; ++i) {
      const View<const double> y = filter_.draw_observations(row, states, i, random_);
      for (std::size_t k = 0; k < width_; ++k)
        simulated_[((row.index * width_ + k) * passes_ + pass_) * a_pass_ + i] = y[k];
    }
  }

  const ReadyJob& job_;
  CheckingFilter& filter_;
  View<const Row> rows_;
  std::size_t width_;
  std::size_t passes_;
  std::size_t a_pass_;  ///< How many values a pass simulates for a line.
  std::optional<NormalMixtures> exact_;
  std::vector<double> simulated_;
  std::vector<double> scores_;
  const BlockedPass* blocked_ = nullptr;
  std::vector<std::size_t> blocks_ = std::vector<std::size_t>(width_);
  Random random_ = {0};
  std::size_t pass_ = 0;
  std::size_t passed_ = 0;
  double thinness_ = 0;
};

/// Fills in a line from its simulated values, and returns its overshoot. The observation's rank
/// among them is spread evenly over its ties, which makes the PIT of a count uniform too. The ties
/// of a censored cell are all the values in its range.
double summarise_line(View<double> values, double uniform, Predicted& line) {
  if (values.empty()) return 0;
  const auto size = static_cast<double>(values.size());
  const auto put = [&](double* first, double probability, double* last) {
    double* const place = values.begin() + static_cast<std::size_t>(probability * size);
    put_in_place(first, place, last);
    return place;
  };
  double* const median = put(values.begin(), 0.5, values.end());
  line.q50 = *median;
  line.q05 = *put(values.begin(), 0.05, median);
  line.q95 = *put(median, 0.95, values.end());
  line.mean = std::reduce(values.begin(), values.end()) / size;
  const double y = line.observed;
  if (std::isnan(y)) return 0;
  const auto is_tie = [&](double value) { return is_in_range(value, line.censoring, y); };
  const auto is_below = [&](double value) {
    return line.is_censored() ? line.censoring > Censoring::none && !is_tie(value) : value < y;
  };
  const auto below = std::ranges::count_if(values, is_below);
  const auto ties =
      line.is_censored() ? std::ranges::count_if(values, is_tie) : std::ranges::count(values, y);
  line.pit = (static_cast<double>(below) + uniform * static_cast<double>(ties + 1)) / (size + 1);
  if (ties > 0 || (below > 0 && below < std::ssize(values))) return 0;
  const double furthest = below == 0 ? std::ranges::min(values) : std::ranges::max(values);
  const bool count = y == std::floor(y) && furthest == std::floor(furthest);
  return (y - furthest) / std::max(std::abs(furthest - line.q50), count ? 1.0 : 0.0);
}

void tabulate(const ReadyJob& job, View<const Row> rows, Passes& passes, Prediction& prediction) {
  Predictive& table = prediction.table = observed_lines(job, rows.size());
  Random random = check_stream(job, Use::ties);
  const std::size_t width = table.names.size();
  // An observation on which the likelihood is conditional is not predicted, and has no score. Nor
  // is one whose prediction a flat start leaves improper.
  const bool may_be_conditional = find<ObservationDriven>(*job.problem().model) != nullptr ||
                                  find<DiffuseStart>(*job.problem().model) != nullptr;
  const std::optional<NormalMixtures>& exact = passes.exact();
  const std::vector<std::size_t>& blocks = passes.blocks();
  for (const std::size_t block : std::set(blocks.begin(), blocks.end())) {
    prediction.scored_together =
        std::max<std::size_t>(prediction.scored_together, std::ranges::count(blocks, block));
  }
  auto line = table.lines.begin();
  for (const Row& row : rows) {
    if (row.index < job.first_data_row()) continue;
    std::vector<View<double>> simulated(width);
    std::vector<bool> scored(width);
    std::vector<double> present(std::ranges::max(blocks) + 1);
    for (std::size_t k = 0; k < width; ++k) {
      simulated[k] = passes.simulated(row.index * width + k);
      const bool is_predicted = exact ? exact->has(row.index * width + k) : !simulated[k].empty();
      scored[k] = !std::isnan(row.y[k]) && (is_predicted || !may_be_conditional);
      present[blocks[k]] += scored[k] ? 1 : 0;
    }
    for (std::size_t k = 0; k < width; ++k, ++line) {
      if (scored[k]) line->log_score = passes.log_score(row.index * width + k) / present[blocks[k]];
      prediction.overshoots.push_back(exact
                                          ? exact->summarise(row.index * width + k, *line)
                                          : summarise_line(simulated[k], random.uniform(), *line));
    }
  }
}

}  // namespace

std::optional<Prediction> predict_rows(const ReadyJob& job, const ParameterSample& sample,
                                       std::size_t units) {
  const std::size_t width = job.problem().data->columns.size();
  if (find<ObservationSimulator>(*job.problem().model) == nullptr || width == 0)
    return std::nullopt;
  CheckingFilter checking(job, std::max<std::size_t>(most_lines / width, 2));
  Filter* const filter = checking.filter();
  if (filter == nullptr) return std::nullopt;
  const View<const Row> rows = checking.model().rows();
  Passes passes(job, checking, sample.size(), units);
  // The first pass is repeated with more particles until they follow the data.
  std::size_t particles = std::max(fewest_particles, passes.a_pass());
  std::size_t furthest = 0;
  // More particles are no cure for many places, so there the filter is chosen first.
  const bool has_places = find<Places>(*job.problem().model) != nullptr;
  if (has_places) checking.choose_at(sample[0]);
  std::size_t most = 2 * most_particles_in_all / std::max<std::size_t>(sample.size(), 4);
  if (has_places && find<BlockedPass>(*filter) != nullptr)
    most = std::min(most, affordable_block_particles(checking.problem()) / sample.size());
  for (bool enough = false; !enough; particles *= 4) {
    const bool free = filter->suggest_particles(particles);
    furthest = passes.run(sample[0], 0);
    enough = !free || (furthest == rows.size() && passes.thinness() < 0.03) || 4 * particles > most;
  }
  if (!has_places && checking.choose_at(sample[0])) furthest = passes.run(sample[0], 0);
  Prediction prediction = {.degenerate = passes.thinness() > 0.1,
                           .series_checked = units,
                           .particles = filter->particles()};
  for (std::size_t pass = 1; pass < sample.size(); ++pass)
    furthest = std::max(furthest, passes.run(sample[pass], pass));
  if (furthest < rows.size()) prediction.lost = furthest;
  tabulate(job, rows, passes, prediction);
  make_finite_lines_exact(job, checking, sample, prediction);
  prediction.table.series = simulate_series(job, sample, rows.size(), filter->particles());
  return prediction;
}

}  // namespace plait::analyses
