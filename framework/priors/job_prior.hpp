#pragma once

#include <deque>
#include <map>
#include <memory>

#include "framework/priors/prior_entries.hpp"
#include "framework/support/json.hpp"
#include "plait/abi/draft/prior_structure.hpp"
#include "plait/abi/panel_layout.hpp"
#include "plait/abi/prior_gradient.hpp"
#include "plait/abi/prior_standing.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/priors/formula.hpp"
#include "plait/toolkit/priors/joint_prior.hpp"

namespace plait::host {

/// The "parameters" part of a job, over the model's defaults.
class JobPrior final : public Implements<Prior, PriorStructure, PriorStanding, PriorGradient> {
 public:
  /// `units` are the labels of a panel, and `labels` those of each parameter's entries. Throws
  /// `InputError`.
  JobPrior(View<const Parameter> parameters, const Json& given,
           const std::vector<std::string>& units = {},
           const std::vector<std::vector<std::string>>& labels = {});

  JobPrior(const JobPrior&) = delete;
  JobPrior& operator=(const JobPrior&) = delete;

  /// What was given, with the defaults filled in.
  const Json& resolved() const { return *resolved_; }

  /// Makes it the prior of a panel, which then offers `PanelLayout`.
  void set_units(std::vector<PanelUnit> units);

  const void* extension(const char* wanted) const noexcept override;
  View<const PriorTerm> terms() const override { return terms_; }
  std::size_t dimension() const override { return dimension_; }
  double constrain(View<const double> position, View<double> parameters) const override;
  void unconstrain(View<const double> parameters, View<double> position) const override;
  void draw_start(Random& random, View<double> position) const override;
  double cdf(std::size_t term, double value) const override;
  double quantile(std::size_t term, double probability) const override;

  View<const std::size_t> parents(std::size_t term) const override {
    return entries_[term].parents;
  }
  View<const std::size_t> dependent_terms() const override { return dependent_; }
  double constrain_terms(View<const std::size_t> terms, View<const double> position,
                         View<double> parameters) const override;
  double mass_below(std::size_t term, View<const double> parameters) const override;
  bool place_at(std::size_t term, double mass, View<double> position,
                View<double> parameters) const override;
  double log_constant() const override;
  void draw(Random& random, View<double> position) const override;

  Standing standing(std::size_t term, View<const double> parameters) const override;
  void pull_back(View<const double> position, View<const double> parameters,
                 View<const double> by_parameters, double weight,
                 View<double> by_position) const override;

  /// Every parameter in the order of the terms: the shared ones, and then those of the units.
  const std::vector<PriorEntry>& parameters() const { return parameters_; }

  /// Whether one series is a panel of one unit. It is if a prior names a parameter, unless the
  /// model is written that way and the job adds none.
  bool needs_panel() const;

  /// A term's fixed value or `init`, or else the middle of its prior.
  double typical_value(std::size_t term) const { return typical_[term]; }

  /// Whether these values of all the parameters make each correlation matrix positive definite.
  bool is_definite(View<const double> parameters) const;

  /// What one unit's model sees, as the "parameters" of a job of its own. A parameter that a prior
  /// names has become its typical value.
  Json unit_parameters(std::size_t unit) const;

 private:
  using ScalarPrior = priors::ScalarPrior;
  using JointPrior = priors::JointPrior;
  using TermPlaces = std::map<std::string, std::size_t>;

  /// An argument that names parameters.
  struct Reading {
    std::size_t place;
    priors::Formula formula;
    std::vector<std::size_t> terms = {};  ///< For each name.

    bool operator==(const Reading&) const = default;
  };

  /// Free terms that have one law. Their coordinates follow one another.
  struct Joint {
    std::vector<std::size_t> terms;
    std::size_t dimension = 0;
    std::shared_ptr<const JointPrior> law;
  };

  /// What a `PriorTerm` points to. A free term has a law or is in a joint.
  struct Entry {
    std::string name;
    std::vector<double> arguments;
    std::optional<ScalarPrior> law;
    Joint* joint = nullptr;
    const priors::Family* family = nullptr;
    std::vector<Reading> readings;
    std::vector<std::size_t> parents;  ///< The free terms that it reads, or that its joint does.
    std::size_t twin = 0;  ///< The first term of a run that have one law, whatever the parents are.
    bool linked = false;
  };

  void add_parameter(const PriorEntry& declared);
  void add_scalar(const Parameter& parameter, std::size_t index, const Json& given,
                  const std::string& location);
  void add_simplex(const Parameter& parameter, const Json& given, const std::string& location);
  void add_correlations(const Parameter& parameter, const Json& given, const std::string& location);
  void put_in_order(const PriorEntry& declared);
  PriorTerm& add_term(const Parameter& parameter, std::size_t index, const Json& value,
                      const std::string& location);
  void add_argument(const Json& value, const std::string& location);
  void add_joint(Joint joint, const char* family);

  void link_parents();
  void link_parents(std::size_t term, const TermPlaces& places, std::vector<std::size_t>& visiting);
  void link(std::size_t term, Reading& reading, const TermPlaces& places,
            std::vector<std::size_t>& visiting);
  void settle(Joint& joint);
  const PriorEntry& parameter_of(std::size_t term) const;

  // These take the whole job's vectors.
  double constrain_joint(const Joint& joint, const JointPrior& law, View<const double> position,
                         View<double> parameters) const;
  template <class Value>
  View<Value> part_of(const Joint& joint, View<Value> position) const {
    return position.slice(coordinate(joint.terms[0]), joint.dimension);
  }
  static std::vector<double> values_of(const Joint& joint, View<const double> parameters);

  void draw_all(Random& random, bool exact, View<double> position) const;
  /// Of the log-density of a run of twins or of a joint. `parameters` are put back.
  double slope_by_parent(View<const std::size_t> terms, std::size_t parent,
                         View<const double> position, View<double> parameters) const;

  // Given the parents' values. There is none if those are too extreme.
  std::optional<std::vector<double>> arguments_given(std::size_t term,
                                                     View<const double> parameters) const;
  std::optional<ScalarPrior> law_given(std::size_t term, View<const double> parameters) const;
  std::shared_ptr<const JointPrior> law_given(const Joint& joint,
                                              View<const double> parameters) const;

  const ScalarPrior& proper_law(std::size_t term) const;
  std::size_t coordinate(std::size_t term) const {
    return static_cast<std::size_t>(terms_[term].coordinate);
  }

  std::shared_ptr<Json> resolved_;
  std::vector<PriorEntry> parameters_;
  std::vector<std::size_t> every_term_;
  std::vector<std::size_t> dependent_;
  std::deque<Entry> entries_;
  std::vector<PriorTerm> terms_;
  std::vector<double> typical_;
  std::deque<Joint> joints_;
  std::size_t dimension_ = 0;
  std::vector<Parameter> declared_;
  std::vector<PanelUnit> units_;
  PanelLayout panel_;
};

}  // namespace plait::host
