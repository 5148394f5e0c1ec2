#pragma once

#include <memory>

#include "framework/data/series.hpp"
#include "framework/job/claimed_memory.hpp"
#include "framework/registry/registry.hpp"
#include "plait/abi/context.hpp"
#include "plait/abi/dimensions.hpp"
#include "plait/toolkit/text/messages.hpp"

namespace plait::host {

/// Makes one chain's plugins, at any depth, and keeps what they borrow from the host. It must
/// outlive them.
class PluginFactory {
 public:
  /// What plugins are offered of a series, beside its `Data`. A pointer may be null.
  struct Offer {
    const CovariateTable* covariates = nullptr;
    const SeriesFacts* facts = nullptr;
    CovariateBreaks breaks;
    const JobTables* tables = nullptr;
  };

  explicit PluginFactory(const Registry& registry) : registry_(registry) {}
  PluginFactory(const Registry& registry, const Series& series) : registry_(registry) {
    const CovariateGrid* const grid = series.content().grid.get();
    offer = {grid, &series.facts(), grid != nullptr ? grid->breaks() : CovariateBreaks()};
  }
  PluginFactory(const PluginFactory&) = delete;
  PluginFactory& operator=(const PluginFactory&) = delete;

  /// `resolved` comes from a `Resolver`. Throws `InputError`.
  template <class Kind>
  std::unique_ptr<Kind> make(const Json& resolved, const std::string& location,
                             const Problem& problem) {
    return std::unique_ptr<Kind>(
        static_cast<Kind*>(create(Kind::kind, keep(resolved, location), problem)));
  }

  /// Unless it is `threaded`, the plugin is not offered the run's threads. A filter is held to
  /// `likelihood`, as in `OptionSpec`. If that is empty, an approximate one gets a warning.
  Interface* create(const std::string& kind, const Value& options, const Problem& problem,
                    bool threaded = true, const std::string& likelihood = "");

  /// The problem as release 0.2 showed it, which differs for a panel.
  Problem former_problem(Problem problem);

  /// Resolves a plugin's name or JSON object, and makes it. For programs and tests.
  Interface* create_from_text(const std::string& kind, const std::string& spec,
                              const Problem& problem);

  /// The form that plugins read. It lives as long as the factory.
  const Value& keep(const Json& resolved, const std::string& location);

  /// The kind and name of each plugin that it has made, in order.
  const std::vector<std::string>& made() const { return made_; }

  Messages& messages() { return messages_; }
  const Messages& messages() const { return messages_; }
  const ClaimedMemory& memory() const { return memory_; }

  Offer offer;

 private:
  Interface* construct(const Manifest& manifest, Context& context);

  const Registry& registry_;
  std::map<std::string, const Value*> resolved_;
  std::map<const Manifest*, const Entry*> loaded_;
  std::vector<std::unique_ptr<Interface>> lent_;
  std::vector<std::string> made_;
  Messages messages_;
  ClaimedMemory memory_;
};

}  // namespace plait::host
