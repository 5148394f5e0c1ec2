#include "plait/toolkit/filtering/product_filter.hpp"

#include <numeric>
#include <set>

#include "plait/abi/draft/filtered_covariance.hpp"
#include "plait/abi/exact_smoother.hpp"
#include "plait/abi/filter_choice.hpp"
#include "plait/abi/likelihood.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/filtering/chunks.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait {
namespace {

/// One unit's filter. It shows the panel's observer the unit's rows as the panel's.
struct Factor final : FilterObserver {
  void observe(const Row& row, const Generation& generation) override {
    observer->observe(rows[row.index], generation);
  }

  FilterChoice& choice() const { return *find<FilterChoice>(*filter); }

  std::unique_ptr<Filter> filter;
  const Row* rows = nullptr;
  FilterObserver* observer = nullptr;
  std::vector<double> parameters;
  std::vector<double> gradient;
};

class ProductFilter final
    : public Implements<Filter, FreePass, StatedLikelihood, LikelihoodFactors, LikelihoodGradient,
                        FilteredCovariance, ExactSmoother, FilterChoice> {
 public:
  ProductFilter(Context& context, View<const PanelUnit> units)
      : units_(units), chunks_(context), factors_(units.size()), log_factors_(units.size()) {
    for (std::size_t k = 0; k < units.size(); ++k) {
      Factor& factor = factors_[k];
      factor.filter = in_unit(units[k].label, [&] {
        return create<Filter>(context, Options(context), units[k].problem);
      });
      factor.rows = &context.problem().data->rows[units[k].first_row];
      kind_ = std::max(kind_, likelihood_kind(*factor.filter));
      for (const char* id :
           {LikelihoodGradient::id, FilteredCovariance::id, ExactSmoother::id, FilterChoice::id}) {
        if (factor.filter->extension(id) == nullptr) lacking_.insert(id);
      }
    }
    if (!lacking_.contains(FilterChoice::id)) gather_choices();
  }

  const void* extension(const char* wanted) const noexcept override {
    return lacking_.contains(wanted) ? nullptr : Implements::extension(wanted);
  }

  const char* refusal(bool conditional, PathMethod path) const override {
    return conditional ? "a panel has no conditional filter"
                       : factors_[0].filter->refusal(false, path);
  }

  double run(const Pass& pass, Random& random) override { return run_units(pass, random, false); }

  double run_with_gradient(const Pass& pass, Random& random, View<double> gradient) override {
    const double log_likelihood = run_units(pass, random, true);
    std::ranges::fill(gradient, 0);
    for (std::size_t k = 0; k < units_.size(); ++k) {
      for (std::size_t j = 0; j < units_[k].terms.size(); ++j)
        gradient[units_[k].terms[j]] += factors_[k].gradient[j];
    }
    return log_likelihood;
  }

  void draw_path(Random& random, View<double> path) override {
    std::size_t first = 0;
    for (std::size_t k = 0; k < units_.size(); ++k) {
      factors_[k].filter->draw_path(random, path.slice(first, path_size(units_[k].problem)));
      first += path_size(units_[k].problem);
    }
  }

  void smooth(View<double> means, View<double> variances) override {
    std::size_t first = 0;
    for (std::size_t k = 0; k < units_.size(); ++k) {
      const Problem& unit = units_[k].problem;
      const std::size_t categories = unit.model->info().categories;
      const std::size_t size =
          categories > 0 ? categories * unit.data->rows.size() : path_size(unit);
      find<ExactSmoother>(*factors_[k].filter)
          ->smooth(means.slice(first, size), variances.slice(first, size));
      first += size;
    }
  }

  const double* filtered_covariance() const override {
    return find<FilteredCovariance>(*factors_[observed_unit_].filter)->filtered_covariance();
  }

  LikelihoodKind stated_kind() const override { return kind_; }
  View<const double> log_factors() const override { return log_factors_; }
  std::size_t particles() const override { return factors_[0].filter->particles(); }

  bool suggest_particles(std::size_t count) override {
    bool free = false;
    for (const Factor& factor : factors_) free = factor.filter->suggest_particles(count);
    return free;
  }

  bool choose(View<const double> parameters, FilterUse use) override {
    const std::vector<double> before = choice_;
    const auto task = [&](std::size_t k, std::size_t /*count*/) {
      factors_[k].choice().choose(parameters.empty() ? parameters : own_part(k, parameters), use);
    };
    chunks_.each(units_.size(), task, 1);
    gather_choices();
    return choice_ != before;
  }

  void put_off(FilterUse use) override {
    for (const Factor& factor : factors_) factor.choice().put_off(use);
    gather_choices();
  }

  const char* chosen() const override {
    std::set<std::string> names;
    for (const Factor& factor : factors_) names.insert(factor.choice().chosen());
    return (chosen_ = join({names.begin(), names.end()})).c_str();
  }

  View<const double> choice() const override { return choice_; }

  void adopt(View<const double> choice) override {
    if (choice.size() != choice_.size()) return;
    const std::size_t each = choice.size() / factors_.size();
    for (std::size_t k = 0; k < factors_.size(); ++k)
      factors_[k].choice().adopt(choice.slice(k * each, each));
    gather_choices();
  }

 private:
  void gather_choices() {
    choice_.clear();
    for (const Factor& factor : factors_)
      std::ranges::copy(factor.choice().choice(), std::back_inserter(choice_));
  }

  View<const double> own_part(std::size_t k, View<const double> parameters) {
    std::vector<double>& own = factors_[k].parameters;
    own.clear();
    for (const std::size_t term : units_[k].terms) own.push_back(parameters[term]);
    return own;
  }

  double run_units(const Pass& pass, Random& random, bool with_gradient) {
    const std::uint64_t key = random();
    const auto task = [&](std::size_t k, std::size_t /*count*/) {
      log_factors_[k] = run_unit(k, pass, {key, k}, with_gradient);
    };
    // An observer takes the rows in order, so the units then share no threads.
    (pass.observer == nullptr ? chunks_ : Chunks()).each(units_.size(), task, 1);
    return std::accumulate(log_factors_.begin(), log_factors_.end(), 0.0);
  }

  double run_unit(std::size_t k, Pass pass, Random&& random, bool with_gradient) try {
    Factor& factor = factors_[k];
    pass.parameters = own_part(k, pass.parameters);
    factor.observer = pass.observer;
    if (pass.observer != nullptr) {
      pass.observer = &factor;
      observed_unit_ = k;
    }
    if (!with_gradient) return factor.filter->run(pass, random);
    factor.gradient.resize(factor.parameters.size());
    return find<LikelihoodGradient>(*factor.filter)
        ->run_with_gradient(pass, random, factor.gradient);
  } catch (const InputError& error) {
    throw InputError(about_unit(units_[k].label, error.what()));
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(about_unit(units_[k].label, error.what()));
  }

  View<const PanelUnit> units_;
  Chunks chunks_;
  std::vector<Factor> factors_;
  std::vector<double> log_factors_;
  LikelihoodKind kind_ = LikelihoodKind::exact;
  std::set<std::string_view> lacking_;  ///< The extensions that some unit's filter lacks.
  std::size_t observed_unit_ = 0;
  std::vector<double> choice_;
  mutable std::string chosen_;
};

}  // namespace

Filter* make_product_filter(Context& context, const PanelLayout& panel) {
  return new ProductFilter(context, panel.units);
}

}  // namespace plait
