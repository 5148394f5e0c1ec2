// Jacob, Lindsten and Schön (2016), section 2.6: a filter at each value on a grid, each given the
// one before, so that their errors change slowly along the curve.
#include <array>

#include "../common/correlated_filter.hpp"
#include "../common/varied_parameters.hpp"
#include "plait/abi/prior.hpp"
#include "plait/abi/sampler.hpp"

namespace plait {
namespace {

VariedTerm the_term(const Problem& problem, const Options& option) {
  const std::vector<VariedTerm> terms = varied_terms(problem, option);
  if (terms.size() > 1) {
    option.fail("name one parameter to vary, such as \"" + terms[0].name + "\".");
  }
  return terms[0];
}

std::vector<double> other_values(const Prior& prior, const VariedTerm& varied) {
  std::vector<double> values(prior.terms().size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    values[k] = prior.terms()[k].value;
    if (k == varied.index || !std::isnan(values[k])) continue;
    std::string message = "parameters.";
    message.append(prior.terms()[k].name).append(": a profile of ").append(varied.name);
    throw InputError(message.append(R"( holds this one still. Give it a value or an "init".)"));
  }
  return values;
}

/// An end of the grid: as the job gives it, or else this quantile of the prior.
double grid_end(const Prior& prior, const VariedTerm& term, const Options& option,
                double probability) {
  const PriorTerm& given = prior.terms()[term.index];
  if (!option.given() && !(given.free && given.proper)) {
    option.fail("give this end of the grid, since " + term.name + " has no proper prior.");
  }
  const double end = option.given() ? option.number() : prior.quantile(term.index, probability);
  term.check(end, option);
  return end;
}

std::vector<double> make_grid(const Prior& prior, const VariedTerm& term, const Options& options) {
  const double lower = grid_end(prior, term, options["lower"], 0.05);
  const double upper = grid_end(prior, term, options["upper"], 0.95);
  if (lower >= upper) options.fail(R"(the grid's "lower" must be below its "upper".)");
  std::vector<double> grid(options["points"].count());
  for (std::size_t k = 0; k < grid.size(); ++k) {
    grid[k] =
        std::lerp(lower, upper, static_cast<double>(k) / static_cast<double>(grid.size() - 1));
  }
  return grid;
}

class Profile final : public Implements<Sampler> {
 public:
  explicit Profile(Context& context)
      : context_(context),
        term_(the_term(context.problem(), Options(context)["parameter"])),
        parameters_(other_values(*context.problem().prior, term_)),
        grid_(make_grid(*context.problem().prior, term_, context)),
        filter_(context, 1),
        curve_(grid_.size()) {
    filter_.suggest_particles(usual_particles);
  }

  void start(Random& /*random*/) override {}

  void step(const Step& /*step*/, Random& random) override {
    filter_.forget();
    for (std::size_t k = 0; k < grid_.size(); ++k) {
      parameters_[term_.index] = grid_[k];
      curve_[k] = filter_.run({.parameters = parameters_}, random);
      filter_.keep();
      if (curve_[k] > -infinity) continue;
      context_.warn(
          "A filter lost every particle at some values on the grid, so profile.csv has no finite "
          "mean for them. Use more particles or a narrower grid.");
    }
  }

  void record(Recorder& recorder) override {
    const auto best = std::max_element(curve_.begin(), curve_.end());
    recorder.column({("best_" + term_.name).c_str(), true},
                    *best > -infinity ? grid_[best - curve_.begin()] : not_a_number);
    std::vector<double> cells;
    for (std::size_t k = 0; k < grid_.size(); ++k) {
      const std::string name = std::string("log_likelihood[").append(std::to_string(k + 1)) += ']';
      recorder.column({name.c_str()}, curve_[k]);
      cells.insert(cells.end(), {grid_[k], curve_[k]});
    }
    const std::array columns = {term_.name.c_str(), "log_likelihood"};
    recorder.table({"profile", columns, cells});
  }

  void checkpoint(Archive& /*archive*/) override {}

 private:
  static constexpr std::size_t usual_particles = 1024;

  Context& context_;
  VariedTerm term_;
  std::vector<double> parameters_;
  std::vector<double> grid_;
  CorrelatedFilter filter_;
  std::vector<double> curve_;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::Profile)
