#include "framework/priors/prior_entries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "plait/toolkit/modelling/names.hpp"
#include "plait/toolkit/priors/constraints.hpp"
#include "plait/toolkit/priors/formula.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::host {
namespace {

bool is_only_init(const Json& given) {
  return given.is_object() && given.size() == 1 && given.contains("init");
}

bool needs_fallback(const Json& given) {
  return given.is_null() || is_only_init(given) ||
         (given.is_array() && std::any_of(given.begin(), given.end(), needs_fallback));
}

/// An entry that has only an "init" keeps the prior of the one that it replaces.
Json over(Json fallback, const Json& given) {
  if (given.is_null()) return fallback;
  if (given.is_array()) {
    Json list = Json::array();
    for (const Json& each : given) {
      const bool has_own = fallback.is_array() && list.size() < fallback.size();
      list.push_back(over(has_own ? fallback[list.size()] : fallback, each));
    }
    return list;
  }
  if (!is_only_init(given) || !fallback.is_structured()) return given;
  if (fallback.is_object()) fallback.update(given);
  for (std::size_t k = 0; fallback.is_array() && k < fallback.size(); ++k) {
    if (fallback[k].is_object()) fallback[k].update(given);
  }
  return fallback;
}

Json over_default(const Parameter& parameter, const Json& given, const std::string& location) {
  if (!needs_fallback(given)) return given;
  if (*parameter.prior == '\0') {
    fail_at(location, "the model has no default for this parameter. Give it a number or a prior.");
  }
  try {
    return over(parse_json(parameter.prior), given);
  } catch (const InputError& error) {
    fail_at(location, fmt::format("the model's default is {}", error.what()));
  }
}

/// Null if there is none that can be read.
Json default_of(const Parameter& parameter) {
  const Json prior = Json::parse(parameter.prior, nullptr, /*allow_exceptions=*/false);
  return prior.is_discarded() ? Json() : prior;
}

bool is_lkj(const Json& given) {
  return given.is_object() && given.value("prior", Json()) == "lkj";
}

/// One correlation has a law of its own, with which more algorithms can work.
Json one_correlation(Json given, const std::string& location) {
  check_keys(given, location, {"prior", "eta", "init"});
  const Json eta = given.value("eta", Json(1));
  if (!eta.is_string() && as_number(eta, location + ".eta") <= 0)
    fail_at(location + ".eta", "this must be above 0.");
  given.erase("eta");
  given.update({{"prior", "beta"}, {"a", eta}, {"b", eta}, {"lower", -1}, {"upper", 1}});
  return given;
}

/// Calls `visit(name, positive)` for each parameter that the arguments of a prior name. One of
/// `keys` is a name, even if it could be a formula.
template <class Visit>
void for_each_name(const Json& given, const Json& keys, const Visit& visit) {
  if (!given.is_structured()) return;
  for (const auto& [key, value] : given.items()) {
    if (given.is_array()) for_each_name(value, keys, visit);
    if (given.is_array() || contains({"prior", "on", "per", "init", "lower", "upper"}, key))
      continue;
    for (const Json& item : value) {
      if (!item.is_string()) continue;
      const std::string text = item;
      const priors::Formula formula(text, keys.contains(text));
      for (const std::string& name : formula.names())
        visit(name, formula.is_name() && key != "mean" && key != "location");
    }
  }
}

class EntryList {
 public:
  EntryList(View<const Parameter> parameters, const Json& given,
            const std::vector<std::string>& units, Json& resolved)
      : given_(given), units_(units), resolved_(resolved), model_size_(parameters.size()) {
    for (const Parameter& parameter : parameters) known_.emplace_back(parameter.name, parameter);
    if (!given.is_object()) check_keys(given, "parameters", {});
    // A misspelt key is named first, since it may be why another parameter has no value.
    std::vector<std::string> mentioned;
    for (const Json& entry : given)
      for_each_name(entry, given_,
                    [&](const std::string& name, bool) { mentioned.push_back(name); });
    check_names(mentioned);
    for (std::size_t k = 0; k < known_.size(); ++k) add(k);
    check_names({});
  }

  std::vector<PriorEntry> take() {
    std::ranges::stable_partition(entries_, [](const PriorEntry& each) { return !each.unit; });
    std::size_t terms = 0;
    for (PriorEntry& entry : entries_) {
      entry.parameter = find_known(entry.stem)->second;
      entry.parameter.name = entry.name->c_str();
      entry.first_term = terms;
      terms += entry.parameter.size;
    }
    return std::move(entries_);
  }

 private:
  using Known = std::vector<std::pair<std::string, Parameter>>;

  Known::iterator find_known(const std::string& name) {
    return std::ranges::find(known_, name, &Known::value_type::first);
  }

  Json unit_entry(const std::string& stem, const std::string& label) const {
    return given_.value(stem + "[" + label + "]", Json());
  }

  /// Takes "per" out of the entry. A unit's own entry makes a number, or a default, per unit too.
  bool is_per_unit(const std::string& stem, Json& entry, const std::string& location) const {
    const auto special = std::ranges::find_if(
        units_, [&](const std::string& label) { return !unit_entry(stem, label).is_null(); });
    if (!entry.is_object() || !entry.contains("per")) {
      if (special == units_.end() || !entry.is_object()) return special != units_.end();
      fail_at(location,
              fmt::format(R"(this is shared, but {}[{}] is one unit's. Add "per": "unit".)", stem,
                          shorten(*special)));
    }
    if (entry["per"] != "unit")
      fail_at(location + ".per", R"(expected "unit". Leave it out for a shared parameter.)");
    if (units_.empty())
      fail_at(location + ".per", "the data have no units. Name their column in data.unit.");
    entry.erase("per");
    if (entry.empty()) entry = nullptr;
    return true;
  }

  void add(std::size_t place) {
    const auto [stem, parameter] = known_[place];
    const std::string location = child_location("parameters", stem);
    Json entry = given_.value(stem, Json());
    if (!is_per_unit(stem, entry, location)) {
      resolved_[stem] = over_default(parameter, entry, location);
      return push(place, std::nullopt, resolved_[stem], location);
    }
    if (given_.contains(stem)) resolved_[stem] = given_[stem];
    Json usual;
    for (std::size_t unit = 0; unit < units_.size(); ++unit) {
      const Json own = unit_entry(stem, units_[unit]);
      const std::string key = stem + "[" + units_[unit] + "]";
      const std::string own_location = child_location("parameters", key);
      if (usual.is_null() && needs_fallback(own))
        usual = over_default(parameter, entry, entry.is_null() ? own_location : location);
      if (!own.is_null()) resolved_[key] = own;
      push(place, unit, over(usual, own), own.is_null() ? location : own_location);
    }
    if (usual.is_object()) (resolved_[stem] = usual)["per"] = "unit";
  }

  void push(std::size_t place, std::optional<std::size_t> unit, const Json& entry,
            const std::string& location) {
    const std::string stem = known_[place].first;
    entries_.push_back(
        {.name = std::make_shared<std::string>(unit ? stem + "[" + units_[*unit] + "]" : stem),
         .stem = stem,
         .in_model = place < model_size_ ? std::optional(place) : std::nullopt,
         .unit = unit,
         .given = std::make_shared<Json>(is_lkj(entry) && known_[place].second.size == 1
                                             ? one_correlation(entry, location)
                                             : entry),
         .location = location});
    for_each_name(entry, given_,
                  [&](const std::string& name, bool positive) { admit(name, positive); });
  }

  /// A name that only the job has becomes a parameter, which is positive if any prior needs that.
  void admit(const std::string& name, bool positive) {
    auto known = find_known(name);
    if (known == known_.end()) {
      if (!given_.contains(name) || name.find('[') != std::string::npos) return;
      known = known_.emplace(known, name, Parameter());
    }
    if (positive && known - known_.begin() >= static_cast<std::ptrdiff_t>(model_size_))
      known->second.lower = 0;
  }

  void check_names(const std::vector<std::string>& others) const {
    std::vector<std::string> names;
    for (const auto& [name, parameter] : known_) names.push_back(name);
    for (const std::string& name : others) {
      if (given_.contains(name) && !contains(names, name)) names.push_back(name);
    }
    Json unread = Json::object();
    for (const auto& [key, value] : given_.items()) {
      if (contains(names, key)) continue;
      const std::size_t bracket = key.find('[');
      if (units_.empty() || !key.ends_with(']') || !contains(names, key.substr(0, bracket))) {
        unread[key] = nullptr;
        continue;
      }
      const std::string label = key.substr(bracket + 1, key.size() - bracket - 2);
      if (contains(units_, label)) continue;
      fail_at(
          child_location("parameters", shorten(key)),
          fmt::format("the data have no unit \"{}\".{}", shorten(label), suggest(label, units_)));
    }
    check_keys(unread, "parameters", names);
  }

  const Json& given_;
  const std::vector<std::string>& units_;
  Json& resolved_;
  std::size_t model_size_;
  Known known_;  ///< The model's parameters, and then those that priors name.
  std::vector<PriorEntry> entries_;
};

}  // namespace

bool default_names_another(const Parameter& parameter) {
  bool names = false;
  for_each_name(default_of(parameter), {}, [&](const std::string&, bool) { names = true; });
  return names;
}

std::string PriorEntry::in_own_unit(const std::string& term) const {
  return unit ? name_in_unit(term, name->substr(stem.size() + 1, name->size() - stem.size() - 2))
              : term;
}

std::string PriorEntry::term_name(std::size_t index) const {
  const auto label = [&](std::size_t k) {
    return k < labels.size() ? labels[k] : std::to_string(k + 1);
  };
  if (std::string_view(parameter.prior).find("lkj") != std::string::npos &&
      is_lkj(default_of(parameter))) {
    const std::size_t row = priors::correlation_rows(index + 1);
    return in_own_unit(
        fmt::format("{}[{}][{}]", stem, label(row - 1), label(index - (row - 1) * (row - 2) / 2)));
  }
  return parameter.size == 1 && labels.empty()
             ? *name
             : in_own_unit(fmt::format("{}[{}]", stem, label(index)));
}

std::vector<PriorEntry> list_prior_entries(View<const Parameter> parameters, const Json& given,
                                           const std::vector<std::string>& units, Json& resolved) {
  return EntryList(parameters, given, units, resolved).take();
}

}  // namespace plait::host
