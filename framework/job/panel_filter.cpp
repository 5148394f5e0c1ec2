#include "framework/job/panel_filter.hpp"

#include <numeric>

#include "framework/data/units.hpp"
#include "plait/plugin.hpp"

namespace plait::host {
namespace {

/// Shows an observer a unit's rows as the panel's.
class PanelObserver final : public FilterObserver {
 public:
  PanelObserver(FilterObserver* observer, const Row* rows) : observer_(observer), rows_(rows) {}

  void observe(const Row& row, const Generation& generation) override {
    observer_->observe(rows_[row.index], generation);
  }

 private:
  FilterObserver* observer_;
  const Row* rows_;
};

class PanelFilter final : public Implements<Filter, FreePass> {
 public:
  PanelFilter(const Problem& panel, const std::function<Filter*(const Problem&)>& make_for_unit,
              const Parallel* threads)
      : rows_(panel.data->rows),
        units_(find<Panel>(*panel.model)->units()),
        threads_(threads),
        parameters_(units_.size()),
        log_likelihoods_(units_.size()) {
    for (const Panel::Unit& unit : units_)
      filters_.emplace_back(in_unit(unit.label, [&] { return make_for_unit(unit.problem); }));
  }

  const char* refusal(bool conditional, PathMethod path) const override {
    return conditional ? "a panel has no conditional filter" : filters_[0]->refusal(false, path);
  }

  double run(const Pass& pass, Random& random) override {
    const std::uint64_t key = random();
    const auto task = [&](std::size_t k) { run_unit(k, pass, {key, k}); };
    if (threads_ != nullptr && pass.observer == nullptr) {
      const auto call = [](const void* state, std::size_t k) {
        (*static_cast<decltype(&task)>(state))(k);
      };
      threads_->run(units_.size(), call, &task);
    } else {
      for (std::size_t k = 0; k < units_.size(); ++k) task(k);
    }
    return std::accumulate(log_likelihoods_.begin(), log_likelihoods_.end(), 0.0);
  }

  void draw_path(Random& random, View<double> path) override {
    const std::size_t width = path.size() / rows_.size();
    for (std::size_t k = 0; k < units_.size(); ++k) {
      filters_[k]->draw_path(random,
                             path.slice(units_[k].first_row * width, path_size(units_[k].problem)));
    }
  }

  std::size_t particles() const override { return filters_[0]->particles(); }

  bool suggest_particles(std::size_t count) override {
    bool free = false;
    for (const std::unique_ptr<Filter>& filter : filters_) free = filter->suggest_particles(count);
    return free;
  }

 private:
  void run_unit(std::size_t k, Pass pass, Random&& random) try {
    parameters_[k].clear();
    for (const std::size_t term : units_[k].terms) parameters_[k].push_back(pass.parameters[term]);
    pass.parameters = parameters_[k];
    PanelObserver observer(pass.observer, &rows_[units_[k].first_row]);
    if (pass.observer != nullptr) pass.observer = &observer;
    log_likelihoods_[k] = filters_[k]->run(pass, random);
  } catch (const InputError& error) {
    throw InputError(about_unit(units_[k].label, error.what()));
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(about_unit(units_[k].label, error.what()));
  }

  View<const Row> rows_;
  View<const Panel::Unit> units_;
  const Parallel* threads_;
  std::vector<std::unique_ptr<Filter>> filters_;
  std::vector<std::vector<double>> parameters_;
  std::vector<double> log_likelihoods_;
};

}  // namespace

std::unique_ptr<Filter> make_panel_filter(
    const Problem& panel, const std::function<Filter*(const Problem&)>& make_for_unit,
    const Parallel* threads) {
  return std::make_unique<PanelFilter>(panel, make_for_unit, threads);
}

}  // namespace plait::host
