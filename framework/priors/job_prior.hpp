#pragma once

#include <deque>
#include <memory>

#include "framework/priors/scalar_prior.hpp"
#include "framework/support/json.hpp"
#include "plait/abi/model.hpp"
#include "plait/abi/prior.hpp"
#include "plait/plugin.hpp"

namespace plait::host {

/// The "parameters" part of a job, over the model's defaults.
class JobPrior final : public Implements<Prior> {
 public:
  /// Throws `InputError`.
  JobPrior(View<const Parameter> parameters, const Json& given);

  /// What was given, with the defaults filled in.
  const Json& resolved() const { return *resolved_; }

  View<const PriorTerm> terms() const override { return terms_; }
  std::size_t dimension() const override { return dimension_; }
  double constrain(View<const double> position, View<double> parameters) const override;
  void unconstrain(View<const double> parameters, View<double> position) const override;
  void draw_start(Random& random, View<double> position) const override;
  double cdf(std::size_t term, double value) const override;
  double quantile(std::size_t term, double probability) const override;

  /// Where a value stands in its prior.
  struct Standing {
    /// The mass below it. Those of all terms are independent and uniform under the prior, so an
    /// entry of a simplex is taken as a share of what the entries before it leave.
    double probability = 0;
    double log_density = 0;  ///< As the job writes it, up to a constant. Of the whole simplex.
  };

  /// Of a proper term that has a coordinate, among these values of all the parameters.
  Standing standing(std::size_t term, View<const double> parameters) const;

 private:
  /// What a `PriorTerm` points to, and its law unless it is fixed or in a simplex.
  struct Entry {
    std::string name;
    std::vector<double> arguments;
    std::optional<ScalarPrior> law;
    std::size_t simplex = 0;  ///< Its place in `simplexes_`, if it is in one.
  };

  /// Free terms with a Dirichlet prior. Their position is the log of each over the last.
  /// Entries that an alpha of 0 rules out are not among them.
  using Simplex = std::vector<std::size_t>;

  void add_parameter(const Parameter& parameter, const Json& given, const std::string& location);
  void add_scalar(const Parameter& parameter, std::size_t index, const Json& given,
                  const std::string& location);
  void add_simplex(const Parameter& parameter, const Json& given, const std::string& location);
  PriorTerm& add_term(const Parameter& parameter, std::size_t index, const Json& value,
                      const std::string& location);
  const ScalarPrior& proper_law(std::size_t term) const;
  std::size_t coordinate(std::size_t term) const {
    return static_cast<std::size_t>(terms_[term].coordinate);
  }

  std::shared_ptr<Json> resolved_;
  std::deque<Entry> entries_;
  std::vector<PriorTerm> terms_;
  std::vector<Simplex> simplexes_;
  std::size_t dimension_ = 0;
};

}  // namespace plait::host
