#pragma once

#include "plait/toolkit/filtering/stepped_filter.hpp"
#include "plait/toolkit/selection.hpp"
#include "steered_model.hpp"

namespace plait::gaussian {

/// A context with another model, and no options.
class ContextOn : public Context {
 public:
  ContextOn(Context& outer, const Model& model) : outer_(outer), problem_(outer.problem()) {
    problem_.model = &model;
  }

  const void* extension(const char* /*id*/) const noexcept override { return nullptr; }
  const Value& options() const override { return outer_.options().member(""); }
  const Problem& problem() const override { return problem_; }
  Interface* create(const char* kind, const Value& option, const Problem& problem) override {
    return outer_.create(kind, option, problem);
  }
  void warn(const char* message) override { outer_.warn(message); }
  void note(const char* name, const char* text) override { outer_.note(name, text); }

 private:
  Context& outer_;
  Problem problem_;
};

/// A stepped bootstrap filter on a steered model, whose terms are those of the original model. That
/// takes each row's weights, which a nested filter's stepped pass would not show.
class SteppedSteering final : public SteppedFilter, private FilterObserver {
 public:
  SteppedSteering(ContextOn&& context, const SteeredModel& model)
      : SteppedFilter(context), steered_(model), view_(model.original_size()) {}

  /// Call before `begin` and `restore`.
  void show(std::size_t improper_rows) { view_.begin(steered_, *this, improper_rows); }

  bool begin(View<const double> parameters, PathMethod path) override {
    next_row_ = 0;
    return SteppedFilter::begin(parameters, path);
  }

  bool extend(View<double> log_terms, Random& random) override {
    for (double& log_term : log_terms) {
      if (!SteppedFilter::extend({&log_term, 1}, random)) return false;
      view_.observe(model_.rows()[next_row_++],
                    {.particles = weights_, .log_likelihood = log_term});
      log_term = term_;
    }
    return true;
  }

  /// A guide reads all the rows, so a pass that was saved on fewer followed another law. It has
  /// another size, and so is made anew.
  std::size_t saved_size() const override {
    return SteppedFilter::saved_size() + model_.rows().size();
  }

  void save(double* saved) override {
    SteppedFilter::save(saved);
    std::fill_n(saved + SteppedFilter::saved_size(), model_.rows().size(), view_.untold);
  }

  bool restore(View<const double> parameters, std::size_t rows, const double* saved) override {
    next_row_ = rows;
    view_.untold = saved[SteppedFilter::saved_size()];
    return SteppedFilter::restore(parameters, rows, saved);
  }

 private:
  void draw_ancestors(const Weighted& parents, Random& random, View<Index> ancestors) override {
    selector_.systematic(parents, random.uniform(), ancestors);
  }

  bool resamples_before(const Row& /*row*/, const Weighted& parents) const override {
    return effective_size(parents) < 0.7 * static_cast<double>(parents.count());
  }

  void observe(const Row& /*row*/, const Generation& generation) override {
    term_ = generation.log_likelihood;
  }

  const SteeredModel& steered_;
  FilteringView view_;
  Selector selector_;
  std::size_t next_row_ = 0;
  double term_ = 0;
};

}  // namespace plait::gaussian
