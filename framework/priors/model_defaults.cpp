#include "framework/priors/model_defaults.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "plait/abi/draft/data_defaults.hpp"
#include "plait/toolkit/priors/parameter_arrays.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::host {
namespace {

Json parse_choice(const char* name, const char* value) {
  try {
    return parse_json(value);
  } catch (const InputError& error) {
    fail_at("model", fmt::format("its default for {} is {}", name, error.what()));
  }
}

class ModelChoices final : public Choices {
 public:
  ModelChoices(Json& options, Messages& messages) : options_(options), messages_(messages) {}

  void option(const char* name, const char* value) override {
    options_[name] = parse_choice(name, value);
  }
  void prior(const char* name, const char* value) override { priors[name] = value; }
  void warn(const char* message) override { messages_.warn(message); }
  void note(const char* name, const char* text) override { messages_.note(name, text); }

  std::map<std::string, std::string> priors;

 private:
  Json& options_;
  Messages& messages_;
};

}  // namespace

std::unique_ptr<JobPrior> settle_defaults(const Model& model, const Manifest& manifest,
                                          const Data& data, const std::vector<std::string>& units,
                                          const Json& given, Json& resolved, Messages& messages) {
  ModelChoices choices(resolved, messages);
  if (const auto* defaults = find<DataDefaults>(model)) defaults->choose(data, choices);
  // In the manifest's order, as they will be when this job is read again.
  Json ordered = {{"plugin", resolved["plugin"]}};
  for (const OptionSpec& option : manifest.options) {
    if (resolved.contains(option.name)) ordered[option.name] = resolved[option.name];
  }
  resolved = ordered;
  const View<const Parameter> declared = model.info().parameters;
  std::vector<Parameter> parameters(declared.begin(), declared.end());
  for (Parameter& parameter : parameters) {
    const auto chosen = choices.priors.find(parameter.name);
    if (chosen != choices.priors.end()) parameter.prior = chosen->second.c_str();
  }
  auto prior = std::make_unique<JobPrior>(parameters, given, units, entry_labels(model));
  std::vector<std::string> in_force;
  for (const auto& [name, value] : choices.priors) {
    Json entry = prior->resolved().value(name, Json());
    for (const char* key : {"init", "per"}) {
      if (entry.is_object()) entry.erase(key);
    }
    if (entry == parse_choice(name.c_str(), value.c_str())) in_force.push_back(name);
  }
  if (!in_force.empty()) messages.note("priors scaled to the data", shorten(join(in_force)));
  return prior;
}

}  // namespace plait::host
