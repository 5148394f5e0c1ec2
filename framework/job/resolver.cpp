#include "framework/job/resolver.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "plait/abi/diffuse_start.hpp"
#include "plait/abi/likelihood.hpp"
#include "plait/abi/panel_layout.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::host {
namespace {

Json long_form(const Json& given, const std::string& location) {
  if (given.is_null()) return Json::object();
  if (given.is_string()) return Json{{"plugin", given}};
  if (given.is_object()) return given;
  fail_at(location,
          fmt::format(R"(expected a plugin, as "NAME" or {{"plugin": "NAME", ...}}, not {}.)",
                      brief(given)));
}

constexpr std::string_view flat_start =
    "cannot handle a flat start: give those states a wide normal law";

bool is_biased(const Manifest& manifest) { return contains(manifest.offers, BiasedLikelihood::id); }

bool chooses(const Manifest& manifest) { return manifest.source->value("chooses", Json()) == true; }

bool takes(const Manifest& manifest, const Json& options) {
  const auto items = options.items();
  return chooses(manifest) || std::all_of(items.begin(), items.end(), [&](const auto& item) {
           return manifest.option(item.key()) != nullptr;
         });
}

bool in_range(double value, const OptionSpec& option) {
  return value >= option.minimum.value_or(-infinity) &&
         value <= option.maximum.value_or(infinity) && value > option.above.value_or(-infinity) &&
         value < option.below.value_or(infinity);
}

bool is_allowed(const Json& value, const OptionSpec& option) {
  if (option.type == "any") return true;
  if (value.is_string()) {
    return option.choices.empty() ? option.type == "text"
                                  : contains(option.choices, value.get<std::string>());
  }
  if (value.is_boolean()) return option.type == "boolean";
  if (value.is_array()) {
    return option.type == "numbers" &&
           std::all_of(value.begin(), value.end(),
                       [&](const Json& item) { return is_allowed(item, option); });
  }
  if (!value.is_number() || !in_range(value.get<double>(), option)) return false;
  const double number = value.get<double>();
  if (option.type == "integer") return number == std::floor(number) && std::abs(number) < 0x1p53;
  return option.type == "number" || option.type == "numbers";
}

void check_value(const Json& value, const OptionSpec& option, const std::string& location) {
  static const std::map<std::string, std::string> words = {
      {"boolean", "true or false"},
      {"integer", "a whole number"},
      {"number", "a number"},
      {"numbers", "a number or a list of numbers"},
      {"text", "text"}};
  if (is_allowed(value, option)) return;
  std::vector<std::string> forms;
  if (option.type != "text" || option.choices.empty()) {
    forms.emplace_back(trim(words.at(option.type) + " " + option.range()));
  }
  for (const std::string& choice : option.choices) forms.push_back('"' + choice + '"');
  fail_at(location, fmt::format("expected {}, not {}.", join(forms, " or "), brief(value)));
}

/// Moves each short option into the plugin that it is short for.
void expand_short_options(Json& given, const Manifest& manifest, const std::string& location) {
  for (const OptionSpec& option : manifest.options) {
    if (option.short_for.empty() || !given.contains(option.name)) continue;
    const Json value = given[option.name];
    if (!option.is_plugin()) check_value(value, option, child_location(location, option.name));
    given.erase(option.name);
    Json target = long_form(given.value(option.short_for, Json()),
                            child_location(location, option.short_for));
    target[option.name] = value;
    given[option.short_for] = target;
  }
}

}  // namespace

Json Resolver::resolve(const Json& given, const OptionSpec& slot, const std::string& location) {
  constexpr std::ptrdiff_t deepest = 64;
  if (std::count(location.begin(), location.end(), '.') > deepest) {
    fail_at(shorten(location), "plugins nest without end. Check the defaults in their manifests.");
  }
  Json options = long_form(given, location);
  if (!options.contains("plugin") || (slot.fallback && options["plugin"] == "auto"))
    options = with_default_plugin(options, slot, location);
  const std::string name = as_text(options["plugin"], location + ".plugin");
  const Manifest& manifest = registry_.get(slot.type, name, location);
  // A plugin may hand this one a model whose start is proper, so that is checked when it is made.
  if (misfit(manifest, slot) != flat_start) check_fit(manifest, slot, location);
  if (chooses(manifest)) return resolve_choice(options, manifest, slot, location);
  return resolve_options(options, manifest, location);
}

Json Resolver::resolve_options(Json options, const Manifest& manifest,
                               const std::string& location) {
  const std::string& name = manifest.name;
  versions_[name] = manifest.version;
  for (const auto& [key, value] : options.items()) {
    if (key == "plugin" || manifest.option(key) != nullptr) continue;
    fail_at(location, fmt::format(R"({} "{}" has no option "{}".{})", manifest.kind, name,
                                  shorten(key), suggest(key, manifest.option_names())));
  }
  expand_short_options(options, manifest, location);
  Json resolved = {{"plugin", name}};
  for (const OptionSpec& option : manifest.options) {
    const Json value = options.value(option.name, Json());
    if (value.is_null() && !option.fallback) continue;
    resolved[option.name] = resolve_option(value, option, child_location(location, option.name));
  }
  return resolved;
}

/// See "chooses" in `docs/plugins.md`. The first candidate's options are shown as the chooser's
/// too, so a job has the same keys as one that names that plugin.
Json Resolver::resolve_choice(const Json& options, const Manifest& chooser, const OptionSpec& slot,
                              const std::string& location) {
  Json own = Json::object();
  Json handed = Json::object();
  for (const auto& [key, value] : options.items())
    (key == "plugin" || chooser.option(key) != nullptr ? own : handed)[key] = value;
  OptionSpec each = slot;
  each.fallback = chooser.option("candidates")->fallback;
  if (own.contains("candidates")) {
    Json& listed = own["candidates"];
    if (listed.is_array() && !listed.empty())
      (listed[0] = long_form(listed[0], location + ".candidates[1]")).update(handed);
  } else {
    Json wanted = handed;
    if (own.contains("particles")) wanted["particles"] = own["particles"];
    Json& found = own["candidates"] = fitting_candidates(options, wanted, each, location);
    if (found.size() <= 1) {
      Json only = found.empty() ? Json::object() : found[0];
      only.update(wanted);
      return resolve(only, each, location);
    }
    for (Json& candidate : found) candidate.update(handed);
    resolve(found[0], each, location);  // So that an error has the place where the job has it.
  }
  Json resolved = resolve_options(own, chooser, location);
  // A trial sets its own number of particles, but very few must be fixed: a filter may have a
  // least.
  constexpr double few = 64;
  const Json particles = resolved["particles"];
  const bool are_few = particles.is_number() && particles.get<double>() < few;
  for (Json& candidate : own["candidates"] = resolved["candidates"]) {
    if (registry_.get(slot.type, candidate["plugin"], location).option("particles") != nullptr)
      candidate["particles"] = are_few ? particles : Json("auto");
  }
  resolved = resolve_options(own, chooser, location);
  for (const Json& candidate : resolved["candidates"])
    check_fit(registry_.get(slot.type, candidate["plugin"], location), slot, location);
  const Json first = resolved["candidates"].empty() ? Json::object() : resolved["candidates"][0];
  for (const auto& [key, value] : first.items()) resolved.emplace(key, Json(value));
  return resolved;
}

/// Of a chooser's defaults, the first of each name that fits and has the `wanted` options.
Json Resolver::fitting_candidates(const Json& options, const Json& wanted, const OptionSpec& slot,
                                  const std::string& location) const {
  Json found = Json::array();
  for (const Json& each : *slot.fallback) {
    Json candidate = long_form(each, location);
    const auto is_alike = [&](const Json& other) { return other["plugin"] == candidate["plugin"]; };
    const Manifest* manifest = registry_.find(slot.type, candidate["plugin"]);
    if (manifest == nullptr || std::any_of(found.begin(), found.end(), is_alike) ||
        (is_biased(*manifest) && contains({"exact", "unbiased"}, slot.likelihood)) ||
        !takes(*manifest, wanted) || !misfit(*manifest, slot).empty() ||
        !is_wanted(candidate, options, location))
      continue;
    candidate.erase("when");
    if (candidate.erase("alone") > 0) return Json::array({candidate});
    found.push_back(candidate);
  }
  return found;
}

Json Resolver::resolve_option(const Json& given, const OptionSpec& option,
                              const std::string& location) {
  if (option.is_plugin() && !option.list) return resolve(given, option, location);
  const Json& value = given.is_null() ? *option.fallback : given;
  if (!option.is_plugin()) {
    check_value(value, option, location);
    return value;
  }
  if (!value.is_array()) fail_at(location, "expected a list of plugins, not " + brief(value) + ".");
  OptionSpec slot = option;
  slot.fallback.reset();
  Json plugins = Json::array();
  for (const Json& item : value) {
    plugins.push_back(resolve(item, slot, fmt::format("{}[{}]", location, plugins.size() + 1)));
  }
  return plugins;
}

/// The first candidate that is installed, fits, and has the options that were given. Failing that,
/// the last that was tried, so that the usual checks say what is wrong with it.
Json Resolver::with_default_plugin(const Json& options, const OptionSpec& slot,
                                   const std::string& location) const {
  const Json candidates = slot.fallback ? *slot.fallback : Json::array();
  Json choice;
  bool fits = false;
  for (const Json& each : candidates.is_array() ? candidates : Json::array({candidates})) {
    Json candidate = long_form(each, location);
    const Manifest* manifest =
        registry_.find(slot.type, as_text(candidate["plugin"], location + ".plugin"));
    if (manifest != nullptr && is_biased(*manifest) && slot.likelihood != "any") continue;
    const bool usable = manifest != nullptr && misfit(*manifest, slot).empty() &&
                        is_wanted(candidate, options, location);
    for (const char* key : {"when", "alone"}) candidate.erase(key);
    if (fits && !usable) continue;
    fits = usable;
    candidate.update(options);
    choice = candidate;
    if (usable && takes(*manifest, options)) break;
  }
  if (!choice.is_null()) return choice;
  fail_at(location,
          fmt::format(R"(name a {0}, as in {{"plugin": "NAME"}}. `plait list {0}` shows them.)",
                      slot.type));
}

/// Whether a default's "when" holds: see `docs/plugins.md`.
bool Resolver::is_wanted(const Json& candidate, const Json& options,
                         const std::string& location) const {
  const auto holds = [&](const std::string& condition) {
    constexpr std::string_view least = "parameters >= ";
    if (condition.starts_with(least))
      return problem_.prior != nullptr &&
             problem_.prior->dimension() >= std::strtoull(&condition[least.size()], nullptr, 10);
    const std::string id = condition.substr(condition.starts_with("not ") ? 4 : 0);
    return ((options.contains(id) && options[id] != false) || unmet({Need(id)}).empty()) ==
           (id == condition);
  };
  return std::ranges::all_of(as_needs(candidate.value("when", Json::array()), location + ".when"),
                             [&](const Need& any) { return std::ranges::any_of(any.ids, holds); });
}

/// The candidates for a default, in the form of an option's.
Json Resolver::by_priority(const std::string& kind) const {
  std::multimap<double, const Manifest*, std::greater<>> ranked;
  for (const Manifest& manifest : registry_.all()) {
    if (manifest.kind == kind && manifest.priority > 0 && !is_biased(manifest))
      ranked.emplace(manifest.priority, &manifest);
  }
  Json candidates = Json::array();
  for (const auto& [priority, manifest] : ranked) {
    candidates.push_back(
        {{"plugin", manifest->name}, {"when", manifest->source->value("when", Json::array())}});
  }
  return candidates;
}

OptionSpec Resolver::sampler_slot() const {
  OptionSpec slot;
  slot.type = "sampler";
  slot.fallback = std::make_shared<Json>(by_priority(slot.type));
  return slot;
}

std::string Resolver::favourite(const std::string& kind) const {
  for (const Json& candidate : by_priority(kind)) {
    const Manifest& manifest = registry_.get(kind, candidate["plugin"], kind);
    if (misfit(manifest, {}).empty() && is_wanted(candidate, {}, kind)) return manifest.name;
  }
  return "";
}

std::string Resolver::misfit(const Manifest& manifest, const OptionSpec& slot) const {
  const auto offered = [&](const std::string& id) { return contains(manifest.offers, id); };
  for (const Need& need : slot.needs) {
    if (std::ranges::none_of(need.ids, offered))
      return "lacks " + need.words() + ", which is needed here";
  }
  if (manifest.kind == "sampler" && !manifest.panels && panel_of(problem_) != nullptr)
    return "cannot fit a panel, or priors that name other parameters";
  const bool is_unfit = unmet(manifest.needs).empty() && problem_.model != nullptr &&
                        contains({"sampler", "filter", "kernel"}, manifest.kind) &&
                        find<DiffuseStart>(*problem_.model) != nullptr &&
                        manifest.source->value("diffuse_start", Json()) != true;
  return is_unfit ? std::string(flat_start) : unmet(manifest.needs);
}

/// It asks the model and not its manifest, since what a model offers may depend on its options.
std::string Resolver::unmet(const std::vector<Need>& needs) const {
  const auto offered = [&](const std::string& id) { return problem_.model->extension(id.c_str()); };
  for (const Need& need : needs) {
    if (problem_.model == nullptr || std::ranges::any_of(need.ids, offered)) continue;
    return fmt::format(R"(needs {}, which model "{}" lacks)", need.words(), problem_.model_name);
  }
  return "";
}

void Resolver::check_fit(const Manifest& manifest, const OptionSpec& slot,
                         const std::string& location) const {
  const std::string reason = misfit(manifest, slot);
  if (reason.empty()) return;
  std::vector<std::string> working;
  for (const Manifest& other : registry_.all()) {
    if (other.kind == manifest.kind && misfit(other, slot).empty()) working.push_back(other.name);
  }
  fail_at(location, fmt::format("\"{}\" {}. {}.", manifest.name, reason,
                                working.empty() ? "No installed " + manifest.kind + " works here"
                                                : "It works with: " + join(working)));
}

}  // namespace plait::host
