// How `JobPrior` reads a job.
#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <numeric>

#include "framework/priors/job_prior.hpp"
#include "plait/toolkit/priors/constraints.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::host {
namespace {

using priors::Family;
using priors::Interval;

const Family& dirichlet_family() {
  static const Family family = {"dirichlet", {{"alpha", 1}}, {}};
  return family;
}

const Family& lkj_family() {
  static const Family family = {"lkj", {{"eta", 1}}, {}};
  return family;
}

/// Entry `index` of a list with one for each, or the one value that stands for them all.
Json entry_of(const Json& given, const Parameter& parameter, std::size_t index,
              const std::string& location) {
  if (!given.is_array()) return given;
  if (given.size() != parameter.size) {
    fail_at(location, fmt::format("expected {} values, not {}.", parameter.size, given.size()));
  }
  return given[index];
}

template <class Named>
const Named& find_named(const std::vector<Named>& known, const std::string& name,
                        const std::string& location) {
  std::vector<std::string> names;
  for (const Named& each : known) {
    if (each.name == name) return each;
    if (!std::string_view(each.name).empty()) names.emplace_back(each.name);
  }
  fail_at(location, fmt::format("unknown value \"{}\".{}", shorten(name), suggest(name, names)));
}

bool is_ordered(const Json& given, const std::string& location) {
  return given.is_object() && as_flag(given.value("ordered", Json(false)), location + ".ordered");
}

Interval read_bounds(const Family& family, const Json& given, const std::string& location) {
  if (given.value("lower", Json()).is_string() || given.value("upper", Json()).is_string())
    fail_at(location, R"("lower" and "upper" must be numbers. They cannot name a parameter.)");
  const Interval bounds = {as_number(given.value("lower", Json(-infinity)), location + ".lower"),
                           as_number(given.value("upper", Json(infinity)), location + ".upper")};
  if (bounds.empty()) fail_at(location, R"("lower" must be below "upper".)");
  if (family.name == "uniform" && std::isinf(bounds.upper - bounds.lower)) {
    fail_at(location,
            R"(the prior "uniform" needs "lower" and "upper". Without bounds, use "flat".)");
  }
  return bounds;
}

void check_inside(double value, const Interval& interval, const std::string& location) {
  if (interval.contains(value)) return;
  fail_at(location, fmt::format("{} is outside the open interval ({}, {}).", value, interval.lower,
                                interval.upper));
}

}  // namespace

JobPrior::JobPrior(View<const Parameter> parameters, const Json& given,
                   const std::vector<std::string>& units,
                   const std::vector<std::vector<std::string>>& labels)
    : resolved_(std::make_shared<Json>(Json::object())),
      parameters_(list_prior_entries(parameters, given, units, *resolved_)) {
  for (PriorEntry& declared : parameters_) {
    if (declared.in_model && !labels.empty()) declared.labels = labels[*declared.in_model];
    add_parameter(declared);
  }
  every_term_.resize(terms_.size());
  std::iota(every_term_.begin(), every_term_.end(), 0);
  typical_.resize(terms_.size());
  link_parents();
  if (is_definite(typical_)) return;
  fail_at("parameters", R"(the "init" of an "lkj" prior must make a positive definite matrix.)");
}

void JobPrior::add_parameter(const PriorEntry& declared) {
  const Parameter& parameter = declared.parameter;
  const Json& given = *declared.given;
  const std::string& location = declared.location;
  if (parameter.simplex && given.is_object()) {
    add_simplex(parameter, given, location);
  } else if (given.is_object() && given.value("prior", Json()) == "lkj") {
    add_correlations(parameter, given, location);
  } else {
    for (std::size_t index = 0; index < parameter.size; ++index) {
      const Json entry = entry_of(given, parameter, index, location);
      if (entry.is_object() && !parameter.simplex) {
        add_scalar(parameter, index, entry, location);
      } else if (entry.is_number()) {
        add_term(parameter, index, entry, location).family = "fixed";
      } else {
        fail_at(location,
                fmt::format(R"(expected a number, or a prior such as {{"prior": "normal", )"
                            R"("mean": 0, "sd": 1}}, not {}.)",
                            brief(entry)));
      }
    }
    put_in_order(declared);
  }
  double sum = 0;
  for (std::size_t index = 0; index < parameter.size; ++index) {
    const std::size_t k = declared.first_term + index;
    sum += terms_[k].value;
    terms_[k].name = (entries_[k].name = declared.term_name(index)).c_str();
  }
  if (parameter.simplex && std::abs(sum - 1) > 1e-8) {
    fail_at(location, fmt::format("the values must sum to 1, not {}.", sum));
  }
}

/// `value` is the fixed value or the start, and may be null.
PriorTerm& JobPrior::add_term(const Parameter& parameter, std::size_t index, const Json& value,
                              const std::string& location) {
  entries_.emplace_back();
  const Interval allowed =
      parameter.simplex ? Interval{0, 1} : Interval{parameter.lower, parameter.upper};
  PriorTerm term = {.lower = allowed.lower, .upper = allowed.upper};
  if (!value.is_null()) {
    term.value = as_number(entry_of(value, parameter, index, location), location);
    // A fixed simplex may rule an outcome out.
    const bool at_edge =
        parameter.simplex && value.is_number() && (term.value == 0 || term.value == 1);
    if (!at_edge) check_inside(term.value, allowed, location);
  }
  return terms_.emplace_back(term);
}

/// The next argument of the last term. One that names a parameter is 1 for now.
void JobPrior::add_argument(const Json& value, const std::string& location) {
  Entry& entry = entries_.back();
  const std::size_t place = entry.arguments.size();
  const double number =
      entry.arguments.emplace_back(value.is_string() ? 1 : as_number(value, location));
  if (number <= 0 && entry.family->arguments[place].positive)
    fail_at(location, fmt::format("this must be above 0, not {}.", number));
  if (!value.is_string()) return;
  const std::string text = value;
  entry.readings.push_back({place, priors::Formula(text, resolved_->contains(text))});
}

void JobPrior::add_scalar(const Parameter& parameter, std::size_t index, const Json& given,
                          const std::string& location) {
  if (!given.contains("prior")) fail_at(location, R"(name the family, as in "prior": "normal".)");
  const std::string name = as_text(given["prior"], location + ".prior");
  if (name == "dirichlet") {
    fail_at(location, R"("dirichlet" is for probabilities that sum to 1, which this is not.)");
  }
  if (name == "lkj") fail_at(location, R"("lkj" is for a whole matrix. Give it once, in no list.)");
  const Family& family = find_named(priors::prior_families(), name, location + ".prior");
  const priors::PriorScale& scale =
      find_named(priors::prior_scales(), as_text(given.value("on", Json("")), location + ".on"),
                 location + ".on");
  PriorTerm& term = add_term(parameter, index, given.value("init", Json()), location + ".init");
  Entry& entry = entries_.back();
  entry.family = &family;
  std::vector<std::string> keys = {"prior", "lower", "upper", "on", "init", "ordered"};
  for (const Family::Argument& argument : family.arguments) keys.push_back(argument.name);
  check_keys(given, location, keys);
  for (const auto& [key, fallback, positive] : family.arguments) {
    if (!given.contains(key) && !fallback)
      fail_at(location, fmt::format(R"(the prior "{}" needs "{}".)", name, key));
    add_argument(given.value(key, Json(fallback.value_or(0))), child_location(location, key));
  }
  const Interval bounds = read_bounds(family, given, location);
  const ScalarPrior& law = entry.law.emplace(family.make(entry.arguments, bounds), scale, bounds,
                                             Interval{term.lower, term.upper});
  if (law.support().empty()) {
    fail_at(location, fmt::format("the prior has no mass in ({}, {}), where the model needs {}.",
                                  term.lower, term.upper, parameter.name));
  }
  if (!std::isnan(term.value)) check_inside(term.value, law.support(), location + ".init");
  term = {.family = family.name.c_str(),
          .on = scale.name,
          .arguments = entry.arguments,
          .lower = law.support().lower,
          .upper = law.support().upper,
          .value = term.value,
          .coordinate = static_cast<std::ptrdiff_t>(dimension_++),
          .free = true,
          .proper = law.proper()};
}

void JobPrior::add_simplex(const Parameter& parameter, const Json& given,
                           const std::string& location) {
  if (given.value("prior", Json()) != "dirichlet") {
    fail_at(location,
            R"(these probabilities sum to 1. Give a list of them, or the prior "dirichlet".)");
  }
  check_keys(given, location, {"prior", "alpha", "init"});
  const Json alpha = given.value("alpha", Json(1));
  const std::string place = location + ".alpha";
  std::vector<double> alphas(parameter.size);
  for (std::size_t index = 0; index < parameter.size; ++index) {
    const Json own = entry_of(alpha, parameter, index, place);
    alphas[index] = own.is_string() ? 1 : as_number(own, place);
    if (alphas[index] < 0) fail_at(place, fmt::format("this cannot be {}.", alphas[index]));
  }
  const auto open = std::ranges::count_if(alphas, [](double each) { return each > 0; });
  if (open == 0) fail_at(place, "an alpha of 0 rules an outcome out, so one must be above 0.");
  const Json init = given.value("init", Json());
  std::vector<std::size_t> simplex;
  for (std::size_t index = 0; index < parameter.size; ++index) {
    if (alphas[index] == 0 || open == 1) {
      const Json value = alphas[index] == 0 ? 0 : 1;
      if (!init.is_null() && entry_of(init, parameter, index, location + ".init") != value) {
        fail_at(location + ".init",
                fmt::format("alpha fixes entry {} at {}.", index + 1, brief(value)));
      }
      add_term(parameter, index, value, location).family = "fixed";
      continue;
    }
    simplex.push_back(terms_.size());
    add_term(parameter, index, init, location + ".init");
    entries_.back().family = &dirichlet_family();
    add_argument(entry_of(alpha, parameter, index, place), place);
  }
  if (simplex.empty()) return;
  add_joint({simplex, simplex.size() - 1, priors::dirichlet_prior({{1}})}, "dirichlet");
}

void JobPrior::add_correlations(const Parameter& parameter, const Json& given,
                                const std::string& location) {
  const std::size_t rows = priors::correlation_rows(parameter.size);
  if (rows * (rows - 1) / 2 != parameter.size || parameter.lower > -1 || parameter.upper < 1) {
    fail_at(location, R"("lkj" is for the entries below the diagonal of a correlation matrix: )"
                      "1, 3, 6, 10 or more of them, each of which may lie between -1 and 1.");
  }
  check_keys(given, location, {"prior", "eta", "init"});
  std::vector<std::size_t> terms;
  for (std::size_t index = 0; index < parameter.size; ++index) {
    terms.push_back(terms_.size());
    add_term({.lower = -1, .upper = 1, .size = parameter.size}, index, given.value("init", Json()),
             location + ".init");
    entries_.back().family = &lkj_family();
    add_argument(given.value("eta", Json(1)), location + ".eta");
  }
  add_joint({terms, terms.size(), priors::lkj_prior({{1}})}, "lkj");
}

/// Makes one law of those that the parameter's entries have been given, if they are "ordered".
void JobPrior::put_in_order(const PriorEntry& declared) {
  const std::string& location = declared.location;
  const Json all = declared.given->is_array() ? *declared.given : Json::array({*declared.given});
  if (std::ranges::none_of(all, [&](const Json& each) { return is_ordered(each, location); }))
    return;
  if (declared.parameter.size == 1) fail_at(location, R"("ordered" is for a vector.)");
  for (const Json& each : all) {
    for (const char* key : {"ordered", "prior", "on", "lower", "upper"}) {
      if (!each.is_object() || !all[0].is_object() ||
          each.value(key, Json()) != all[0].value(key, Json()))
        fail_at(location, fmt::format(R"(ordered entries must all have the same "{}".)", key));
    }
  }
  const Entry& first = entries_[declared.first_term];
  Joint joint = {std::vector<std::size_t>(declared.parameter.size), declared.parameter.size,
                 priors::ordered_prior(*first.law, *first.family, {first.arguments})};
  std::iota(joint.terms.begin(), joint.terms.end(), declared.first_term);
  for (const std::size_t k : joint.terms) {
    const double before = k > declared.first_term ? terms_[k - 1].value : -infinity;
    if (std::isnan(terms_[k].value) != std::isnan(terms_[joint.terms[0]].value) ||
        terms_[k].value <= before)
      fail_at(location + ".init", "give each entry a start, in increasing order.");
    entries_[k].law.reset();
  }
  dimension_ -= joint.dimension;
  add_joint(std::move(joint), "ordered");
}

/// Its law has only the right kind, until `settle` gives it the arguments.
void JobPrior::add_joint(Joint joint, const char* family) {
  Joint& kept = joints_.emplace_back(std::move(joint));
  for (std::size_t place = 0; place < kept.terms.size(); ++place) {
    const std::size_t k = kept.terms[place];
    entries_[k].joint = &kept;
    terms_[k].family = family;
    terms_[k].arguments = entries_[k].arguments;
    terms_[k].free = true;
    if (place < kept.dimension) terms_[k].coordinate = static_cast<std::ptrdiff_t>(dimension_++);
  }
}

}  // namespace plait::host
