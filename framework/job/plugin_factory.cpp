#include "framework/job/plugin_factory.hpp"

#include <fmt/format.h>

#include <mutex>
#include <nlohmann/json.hpp>

#include "framework/job/former_panel.hpp"
#include "framework/job/json_value.hpp"
#include "framework/job/resolver.hpp"
#include "framework/job/search_activity.hpp"
#include "framework/job/threads.hpp"
#include "framework/registry/loader.hpp"
#include "plait/abi/draft/divisible_blocks.hpp"
#include "plait/abi/failure_count.hpp"
#include "plait/abi/likelihood.hpp"
#include "plait/toolkit/filtering/product_filter.hpp"

namespace plait::host {
namespace {

/// A sampler may run several of its filters at once, and they share its messages.
std::mutex messages_mutex;

/// What a plugin needs of the filter in one of its options. Unless its manifest says, a kernel
/// needs no bias, and so does a filter that would not pass one on.
std::string likelihood_needed(const Manifest& owner, const Value& options, const Value& filter) {
  for (const OptionSpec& option : owner.options) {
    if (&options.member(option.name.c_str()) == &filter && !option.likelihood.empty())
      return option.likelihood;
  }
  if (owner.kind != Filter::kind) return owner.kind == "kernel" ? "unbiased" : "";
  const bool tells =
      contains(owner.offers, StatedLikelihood::id) || contains(owner.offers, BiasedLikelihood::id);
  return tells ? "any" : "unbiased";
}

/// Every filter that is made passes through here.
void hold_to(const std::string& needed, const Filter& filter, const std::string& name,
             Context& context) {
  const LikelihoodKind kind = likelihood_kind(filter);
  const bool approximate = kind == LikelihoodKind::approximate;
  if ((needed == "exact" && kind != LikelihoodKind::exact) ||
      (needed == "unbiased" && approximate)) {
    Options(context).fail(
        fmt::format(R"(this must be an {} filter, but "{}" is {}. Choose another.)", needed, name,
                    approximate ? "approximate" : "only unbiased"));
  }
  if (!approximate || !needed.empty()) return;
  context.warn(
      fmt::format(
          R"(The results are approximate, since the likelihood of filter "{}" is. Longer runs do not remove that error. To measure it, compare with an exact or unbiased filter.)",
          name)
          .c_str());
}

class PluginContext final : public Context, public FailureCount {
 public:
  PluginContext(PluginFactory& factory, const Manifest* owner, const Value& options,
                const Problem& problem, bool threaded)
      : factory_(factory),
        owner_(owner),
        options_(options),
        problem_(problem),
        threaded_(threaded) {}

  const void* extension(const char* name) const noexcept override {
    const std::string_view wanted = name;
    const PluginFactory::Offer& offer = factory_.offer;
    if (wanted == CovariateTable::id) return offer.covariates;
    if (wanted == CovariateBreaks::id && offer.covariates != nullptr) return &offer.breaks;
    if (wanted == SeriesFacts::id) return offer.facts;
    if (wanted == JobTables::id) return offer.tables;
    if (wanted == FailureCount::id) return static_cast<const FailureCount*>(this);
    if (wanted == SearchProgress::id)
      return static_cast<const SearchProgress*>(&SearchActivity::shared());
    if (wanted == MemoryClaims::id) return static_cast<const MemoryClaims*>(&factory_.memory());
    return threaded_ && wanted == Parallel::id ? &run_threads() : nullptr;
  }

  const Value& options() const override { return options_; }
  const Problem& problem() const override { return problem_; }

  Interface* create(const char* kind, const Value& option, const Problem& problem) override {
    const bool is_shareable =
        problem.model == problem_.model || (owner_ != nullptr && owner_->kind == Filter::kind &&
                                            find<DivisibleBlocks>(*problem.model) != nullptr);
    return factory_.create(
        kind, option, problem, threaded_ && is_shareable,
        owner_ == nullptr ? "any" : likelihood_needed(*owner_, options_, option));
  }

  void warn(const char* message) override {
    const std::scoped_lock lock(messages_mutex);
    factory_.messages().warn(message);
  }

  void note(const char* name, const char* text) override {
    const std::scoped_lock lock(messages_mutex);
    factory_.messages().note(name, text);
  }

  void add_failures(std::size_t count, std::size_t near, const char* cause) override {
    const std::scoped_lock lock(messages_mutex);
    factory_.messages().failures.add({count, near, cause});
  }

 private:
  PluginFactory& factory_;
  const Manifest* owner_;  ///< Null for a panel's product, which passes its units' kind on.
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

Problem PluginFactory::former_problem(Problem problem) {
  if (const PanelLayout* panel = panel_of(problem)) {
    lent_.push_back(std::make_unique<FormerPanelModel>(*panel));
    problem.model = static_cast<const Model*>(lent_.back().get());
  }
  return problem;
}

Interface* PluginFactory::create(const std::string& kind, const Value& options,
                                 const Problem& problem, bool threaded,
                                 const std::string& likelihood) {
  const Manifest& manifest =
      registry_.get(kind, options.member("plugin").text(), options.location());
  const bool is_filter = kind == Filter::kind;
  const PanelLayout* panel = is_filter ? panel_of(problem) : nullptr;
  // A sampler of release 0.2 may pair its panel's model with a prior of its own.
  if (is_filter && panel == nullptr) panel = find<PanelLayout>(*problem.model);
  const bool former = manifest.source->value("panels", Json()) == true;
  auto lent =
      std::make_unique<PluginContext>(*this, panel == nullptr ? &manifest : nullptr, options,
                                      former ? former_problem(problem) : problem, threaded);
  Context& context = *lent;
  lent_.push_back(std::move(lent));
  std::unique_ptr<Interface> made(panel == nullptr ? construct(manifest, context)
                                                   : make_product_filter(context, *panel));
  if (is_filter) hold_to(likelihood, static_cast<const Filter&>(*made), manifest.name, context);
  return made.release();
}

Interface* PluginFactory::construct(const Manifest& manifest, Context& context) {
  const std::string location = context.options().location();
  // A plugin may hand on a model of its own, which the job's check has not seen.
  Resolver(registry_, context.problem()).check_fit(manifest, {}, location);
  const std::string title = fmt::format("{} \"{}\"", manifest.kind, manifest.name);
  const Entry*& entry = loaded_[&manifest];
  if (entry == nullptr) {
    made_.push_back(title);
    entry = located(location, [&] { return &load_plugin(manifest); });
  }
  std::string reason = "it threw something that is not a std::exception";
  try {
    return entry->create(context);
  } catch (const InputError&) {
    throw;
  } catch (const std::exception& error) {
    reason = error.what();
  } catch (...) {  // NOLINT(bugprone-empty-catch): the reason above stands.
  }
  fail_at(location, fmt::format("{} failed while loading: {}", title, reason));
}

}  // namespace plait::host
