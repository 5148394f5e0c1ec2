#include "framework/job/plugin_factory.hpp"

#include <fmt/format.h>

#include <mutex>
#include <nlohmann/json.hpp>

#include "framework/job/json_value.hpp"
#include "framework/job/panel_filter.hpp"
#include "framework/job/resolver.hpp"
#include "framework/job/threads.hpp"
#include "framework/registry/loader.hpp"

namespace plait::host {
namespace {

/// A sampler may run several of its filters at once, and they share its messages.
std::mutex messages_mutex;

class PluginContext final : public Context {
 public:
  PluginContext(PluginFactory& factory, const Value& options, const Problem& problem, bool threaded)
      : factory_(factory), options_(options), problem_(problem), threaded_(threaded) {}

  const void* extension(const char* id) const noexcept override {
    if (std::string_view(id) == CovariateTable::id) return factory_.covariates();
    if (std::string_view(id) == MemoryClaims::id)
      return static_cast<const MemoryClaims*>(&factory_.memory());
    return threaded_ && std::string_view(id) == Parallel::id ? &run_threads() : nullptr;
  }

  const Value& options() const override { return options_; }
  const Problem& problem() const override { return problem_; }

  Interface* create(const char* kind, const Value& option, const Problem& problem) override {
    return factory_.create(kind, option, problem, threaded_ && problem.model == problem_.model);
  }

  void warn(const char* message) override {
    const std::scoped_lock lock(messages_mutex);
    factory_.messages().warn(message);
  }

  void note(const char* name, const char* text) override {
    const std::scoped_lock lock(messages_mutex);
    factory_.messages().note(name, text);
  }

 private:
  PluginFactory& factory_;
  const Value& options_;
  Problem problem_;
  bool threaded_;
};

}  // namespace

const Value& PluginFactory::keep(const Json& resolved, const std::string& location) {
  lent_.push_back(std::make_unique<JsonValue>(resolved, location));
  return static_cast<const Value&>(*lent_.back());
}

Interface* PluginFactory::create_from_text(const std::string& kind, const std::string& spec,
                                           const Problem& problem) {
  const Value*& options = resolved_[kind + spec];
  if (options == nullptr) {
    OptionSpec slot;
    slot.type = kind;
    const Json given = spec.starts_with('{') ? parse_json(spec) : Json(spec);
    options = &keep(Resolver(registry_, problem).resolve(given, slot, kind), kind);
  }
  return create(kind, *options, problem);
}

Interface* PluginFactory::create(const std::string& kind, const Value& options,
                                 const Problem& problem, bool threaded) {
  if (kind == Filter::kind && problem.model != nullptr && find<Panel>(*problem.model) != nullptr) {
    const auto for_unit = [&](const Problem& unit) {
      return static_cast<Filter*>(create(kind, options, unit, false));
    };
    return make_panel_filter(problem, for_unit, threaded ? &run_threads() : nullptr).release();
  }
  const std::string location = options.location();
  const Manifest& manifest = registry_.get(kind, options.member("plugin").text(), location);
  // A plugin may hand on a model of its own, which the job's check has not seen.
  Resolver(registry_, problem).check_fit(manifest, {}, location);
  const std::string title = fmt::format("{} \"{}\"", kind, manifest.name);
  const Entry*& entry = loaded_[&manifest];
  if (entry == nullptr) {
    made_.push_back(title);
    entry = located(location, [&] { return &load_plugin(manifest); });
  }
  lent_.push_back(std::make_unique<PluginContext>(*this, options, problem, threaded));
  std::string reason = "it threw something that is not a std::exception";
  try {
    return entry->create(static_cast<Context&>(*lent_.back()));
  } catch (const InputError&) {
    throw;
  } catch (const std::exception& error) {
    reason = error.what();
  } catch (...) {  // NOLINT(bugprone-empty-catch): the reason above stands.
  }
  fail_at(location, fmt::format("{} failed while loading: {}", title, reason));
}

}  // namespace plait::host
