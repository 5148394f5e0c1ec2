#pragma once

#include "framework/registry/registry.hpp"
#include "plait/abi/context.hpp"

namespace plait::host {

/// Checks a job's plugins against their manifests and fills in the defaults, at every depth.
/// It loads no code. Every function throws an `InputError` that starts with the location.
class Resolver {
 public:
  /// With no model in `problem`, it can resolve only the model.
  Resolver(const Registry& registry, const Problem& problem)
      : registry_(registry), problem_(problem) {}

  /// `given` is a name or an object; null asks for the default. The result is an object with
  /// "plugin" and every option that has a value.
  Json resolve(const Json& given, const OptionSpec& slot, const std::string& location);

  /// The slot of a job's sampler, whose candidates are in order of their manifests' priority.
  OptionSpec sampler_slot() const;

  /// Of the plugins of this kind that the model allows, the one with the highest priority above 0;
  /// or empty.
  std::string favourite(const std::string& kind) const;

  /// Refuses a plugin that the model or the slot does not allow, and names those that would work.
  void check_fit(const Manifest& manifest, const OptionSpec& slot,
                 const std::string& location) const;

  /// The version of each plugin met so far.
  const std::map<std::string, std::string>& versions() const { return versions_; }

 private:
  Json by_priority(const std::string& kind) const;
  std::string misfit(const Manifest& manifest, const OptionSpec& slot) const;
  std::string unmet(const std::vector<Need>& needs) const;
  bool is_wanted(const Json& candidate, const Json& options, const std::string& location) const;
  Json with_default_plugin(const Json& options, const OptionSpec& slot,
                           const std::string& location) const;
  Json fitting_candidates(const Json& options, const Json& wanted, const OptionSpec& slot,
                          const std::string& location) const;
  Json resolve_choice(const Json& options, const Manifest& chooser, const OptionSpec& slot,
                      const std::string& location);
  Json resolve_options(Json options, const Manifest& manifest, const std::string& location);
  Json resolve_option(const Json& given, const OptionSpec& option, const std::string& location);

  const Registry& registry_;
  Problem problem_;
  std::map<std::string, std::string> versions_;
};

}  // namespace plait::host
