#include "joint_paths.hpp"

#include <fmt/format.h>

#include <numeric>

#include "plait/abi/diffuse_start.hpp"
#include "plait/abi/observation_driven.hpp"
#include "plait/toolkit/bound_model.hpp"
#include "plait/toolkit/modelling/reporter.hpp"
#include "plait/toolkit/noise.hpp"

namespace plait::analyses {
namespace {

/// Takes a few draws at a time through the rows, as particles with parameters of their own.
class PathWalker {
 public:
  PathWalker(const ReadyJob& series, View<const Row> rows, const Starts& starts, OnFault on_fault,
             Paths& paths)
      : starts_(starts),
        on_fault_(on_fault),
        paths_(paths),
        given_(rows),
        first_data_row_(series.first_data_row()),
        data_rows_(series.problem().data->rows.size()),
        width_(paths.names.size() - paths.first_observation),
        seen_(rows.size() * width_, not_a_number),
        rows_(blank_rows()),
        reading_(reading_model(*series.problem().model)),
        model_({series.problem().data, reading_ ? reading_.get() : series.problem().model,
                series.problem().prior, series.problem().model_name}),
        reporting_(model_.capability<Reporting>()),
        simulator_(model_.capability<ObservationSimulator>()),
        shown_(Reporter(series.problem()).shown_states()),
        state_(model_.dimension()),
        drawn_(width_) {}

  /// The rows can hold only one draw's past, and a fault spoils a whole block. In both cases the
  /// draws go one at a time. `faults` has a place for every draw.
  void walk(std::size_t first, std::size_t count, std::vector<std::string>& faults) {
    if (!reading_ && fault_in(first, count).empty()) return;
    for (std::size_t draw = first; draw < first + count; ++draw) faults[draw] = fault_in(draw, 1);
  }

 private:
  std::string fault_in(std::size_t first, std::size_t count) try {
    walk_together(first, count);
    return "";
  } catch (const std::runtime_error& error) {
    if (on_fault_ == OnFault::refuse) throw;
    return error.what();
  }

  std::vector<Row> blank_rows() const {
    std::vector<Row> rows(given_.begin(), given_.end());
    for (std::size_t k = 0; k < rows.size(); ++k) rows[k].y = seen_.data() + k * width_;
    return rows;
  }

  Model* reading_model(const Model& model) const {
    const auto* const driven = find<ObservationDriven>(model);
    return driven == nullptr ? nullptr : driven->reading(rows_);
  }

  void bind(std::size_t first, std::size_t count) {
    values_.resize(count);
    for (std::size_t i = 0; i < count; ++i) {
      values_[i] = starts_.parameters[first + i];
      values_[i].resize(values_[i].size() + model_.model().info().derived);
      if (!model_.model().derive(values_[i]))
        throw InputError("parameters: the model finds these values impossible.");
    }
    const Block block = parameter_room_.block(values_[0].size(), count);
    for (std::size_t i = 0; i < padded(count); ++i)
      set_particle(block, i, values_[std::min(i, count - 1)].data());
    parameters_ =
        count == 1 ? Parameters{values_[0].data(), 0} : Parameters{block.data, block.stride};
  }

  void walk_together(std::size_t first, std::size_t count) {
    bind(first, count);
    std::ranges::fill(seen_, not_a_number);
    for (Row& row : rows_) row.observed = false;
    Block states = state_room_.block(model_.dimension(), count);
    Block previous = previous_room_.block(model_.dimension(), count);
    for (std::size_t i = 0; rows_[0].index > 0 && i < padded(count); ++i)
      set_particle(states, i, starts_.states[first + std::min(i, count - 1)].data());
    streams_.reserve(count);
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      streams_.clear();
      for (std::size_t i = 0; i < count; ++i)
        streams_.push_back({starts_.key, first + i, rows_[row].index});
      std::swap(states, previous);
      move(rows_[row], previous, states);
      for (std::size_t i = 0; i < count; ++i) observe(row, states, i, first + i);
      show(row, states, first);
    }
  }

  /// The noise comes from a stream's lanes, so the observations' draws do not depend on its size.
  void move(const Row& row, const ConstBlock& previous, const Block& states) {
    const Block noise = noise_room_.block(model_.noise(row), states.count);
    const View<double> own = own_noise_.take(noise.components);
    for (std::size_t i = 0; !own.empty() && i < states.count; ++i) {
      fill_normal(streams_[i], own);
      set_particle(noise, i, own.data());
    }
    if (row.index == 0) {
      model_.model().initial(parameters_, row, noise, states);
    } else {
      model_.model().transition(parameters_, row, previous, noise, states);
    }
  }

  void observe(std::size_t row, const ConstBlock& states, std::size_t particle, std::size_t draw) {
    if (rows_[row].index < first_data_row_) return;
    get_particle(states, particle, state_.data());
    simulator_->simulate_observation(values_[particle].data(), rows_[row], state_.data(),
                                     streams_[particle], drawn_.data());
    for (std::size_t k = 0; k < width_; ++k) {
      if (!(drawn_[k] < infinity)) mend(row, k, draw);
      paths_.at(row, paths_.first_observation + k)[draw] = drawn_[k];
    }
    if (!reading_) return;
    std::ranges::copy(drawn_, seen_.begin() + static_cast<std::ptrdiff_t>(row * width_));
    rows_[row].observed = std::ranges::any_of(drawn_, [](double y) { return !std::isnan(y); });
  }

  /// An observation that the likelihood is conditional on keeps the data's value.
  void mend(std::size_t row, std::size_t column, std::size_t draw) {
    const bool lacks_past = reading_ && std::isnan(drawn_[column]) &&
                            std::ranges::all_of(state_, [](double x) { return std::isfinite(x); });
    if (lacks_past && given_[row].index < data_rows_ && given_[row].observed) {
      drawn_[column] = given_[row].y[column];
    } else if (lacks_past) {
      throw InputError(fmt::format(
          "model: \"{0}\" cannot simulate {1} on row {2}, because it reads an earlier observation "
          "that is absent. Say what stands in for that, as in lag({1}, before = 0).",
          model_.problem().model_name, model_.model().info().observations[column],
          rows_[row].index + 1));
    } else {
      model_.bind(starts_.parameters[draw]);
      model_.fault("simulate_observation", rows_[row], {state_.data(), state_.size(), 1, 1});
    }
  }

  void show(std::size_t row, const ConstBlock& states, std::size_t first) {
    const Block quantities = quantity_room_.block(paths_.first_observation - shown_, states.count);
    if (quantities.components > 0)
      reporting_->report_states(parameters_, rows_[row], states, quantities);
    for (std::size_t k = 0; k < paths_.first_observation; ++k) {
      const double* const values = k < shown_ ? states[k] : quantities[k - shown_];
      const double first_label = k < shown_ && model_.model().info().categories > 0 ? 1 : 0;
      for (std::size_t i = 0; i < states.count; ++i)
        paths_.at(row, k)[first + i] = values[i] + first_label;
    }
  }

  const Starts& starts_;
  OnFault on_fault_;
  Paths& paths_;
  View<const Row> given_;
  std::size_t first_data_row_;
  std::size_t data_rows_;
  std::size_t width_;
  std::vector<double> seen_;  ///< The observations of `rows_`.
  std::vector<Row> rows_;
  std::unique_ptr<Model> reading_;  ///< Null unless the model is `ObservationDriven`.
  BoundModel model_;
  const Reporting* reporting_;
  const ObservationSimulator* simulator_;
  std::size_t shown_;

  ParameterSample values_;  ///< With what the model derives.
  Parameters parameters_;
  std::vector<Random> streams_;
  std::vector<double> state_;
  std::vector<double> drawn_;
  Buffer<> parameter_room_, state_room_, previous_room_, noise_room_, own_noise_, quantity_room_;
};

}  // namespace

Paths simulate_paths(const ReadyJob& series, View<const Row> rows, const Starts& starts,
                     const Chunks& chunks, OnFault on_fault) {
  constexpr std::size_t draws_a_task = 64;
  constexpr double most_values = 1e9;
  const Problem& problem = series.problem();
  if (find<ObservationSimulator>(*problem.model) == nullptr) {
    fail_at("model",
            fmt::format(
                "\"{}\" lacks the capability observation-simulator, so it cannot simulate data.",
                problem.model_name));
  }
  if (!rows.empty() && rows[0].index == 0 && find<DiffuseStart>(*problem.model) != nullptr) {
    fail_at("model", fmt::format("\"{}\" has a diffuse start, as from flat(), which cannot be "
                                 "drawn from. To simulate, give the first state a proper law.",
                                 problem.model_name));
  }
  Paths paths = {.names = Reporter(problem).names(), .rows = rows.size()};
  paths.first_observation = paths.names.size();
  paths.draws = starts.parameters.size();
  for (const char* name :
       problem.data->columns.empty() ? problem.model->info().observations : problem.data->columns)
    paths.names.emplace_back(name);
  if (static_cast<double>(paths.rows * paths.names.size()) * static_cast<double>(paths.draws) >
      most_values) {
    throw InputError(
        fmt::format("{} paths of {} rows, with {} values on each, are too many to "
                    "hold. Ask for fewer paths or rows.",
                    paths.draws, paths.rows, paths.names.size()));
  }
  paths.values.assign(paths.rows * paths.names.size() * paths.draws, not_a_number);
  std::vector<std::string> faults(paths.draws);
  const auto task = [&](std::size_t first, std::size_t count) {
    PathWalker(series, rows, starts, on_fault, paths).walk(first, count, faults);
  };
  if (!rows.empty()) chunks.each(paths.draws, task, draws_a_task);
  std::erase(faults, "");
  if (!faults.empty()) paths.fault = faults[0];
  return paths;
}

namespace {

/// Puts in its sorted place each value that these quantiles read. A pass into buckets has none of
/// the mispredicted branches of a selection.
std::vector<double> sorted_at(View<const double> sample, View<const double> levels, double least,
                              double most) {
  constexpr std::size_t buckets = 128;
  std::vector<double> values(sample.begin(), sample.end());
  const double scale = (buckets - 1) / (most - least);
  if (!(scale > 0 && scale < infinity)) {
    std::ranges::sort(values);
    return values;
  }
  const auto bucket_of = [&](double value) { return static_cast<int>((value - least) * scale); };
  std::array<std::ptrdiff_t, buckets + 1> firsts{};
  for (const double value : sample) ++firsts[bucket_of(value)];
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  for (const double value : sample) values[--firsts[bucket_of(value)]] = value;
  for (const double level : levels) {
    const auto below = static_cast<std::size_t>(level * static_cast<double>(values.size() - 1));
    const int last = bucket_of(values[std::min(below + 1, values.size() - 1)]);
    std::sort(values.begin() + firsts[bucket_of(values[below])], values.begin() + firsts[last + 1]);
  }
  return values;
}

}  // namespace

SampleFigures sample_figures(View<const double> sample, View<const double> levels) {
  SampleFigures figures = {.quantiles = std::vector(levels.size(), not_a_number)};
  if (sample.empty() || std::ranges::any_of(sample, [](double x) { return std::isnan(x); }))
    return figures;
  double least = sample[0];
  double most = sample[0];
  double excess = 0;
  for (const double value : sample) {
    least = std::min(least, value);
    most = std::max(most, value);
    excess += value - sample[0];
  }
  const auto count = static_cast<double>(sample.size());
  figures.mean =
      std::isfinite(least) && std::isfinite(most) ? sample[0] + excess / count : least + most;
  double squares = 0;
  for (const double value : sample) squares += (value - figures.mean) * (value - figures.mean);
  figures.sd = count > 1 ? std::sqrt(squares / (count - 1)) : 0;
  const std::vector<double> values = sorted_at(sample, levels, least, most);
  for (std::size_t k = 0; k < levels.size(); ++k)
    figures.quantiles[k] = sorted_quantile(values, levels[k]);
  return figures;
}

std::string quantile_heading(double level) { return fmt::format("q{:02.10g}", 100 * level); }

}  // namespace plait::analyses
