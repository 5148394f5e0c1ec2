#include "framework/job/model_file.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "framework/job/resolver.hpp"
#include "framework/support/encoding.hpp"
#include "framework/support/limits.hpp"
#include "plait/abi/approximation.hpp"
#include "plait/abi/capabilities.hpp"
#include "plait/abi/conjugacy.hpp"
#include "plait/abi/derivatives.hpp"
#include "plait/abi/draft/model_text.hpp"
#include "plait/abi/finite_chain.hpp"
#include "plait/abi/finite_states.hpp"
#include "plait/abi/noise_form.hpp"

namespace plait::host {
namespace {

std::string text_at(const Json& model, const char* key) {
  return model.contains(key) ? as_text(model[key], child_location("model", key)) : "";
}

/// Null if the model is not read from text. A text with no file goes to the first that reads any.
const Manifest* find_reader(const Registry& registry, const Json& model) {
  const Manifest* reader = nullptr;
  if (model.contains("plugin")) {
    reader = registry.find("model", text_at(model, "plugin"));
    return reader == nullptr || reader->file_ending.empty() ? nullptr : reader;
  }
  if (!model.contains("file") && !model.contains("text")) return nullptr;
  reader = registry.reader_of(text_at(model, "file"));
  for (const Manifest& manifest : registry.all()) {
    if (reader == nullptr && !manifest.file_ending.empty()) reader = &manifest;
  }
  return reader;
}

}  // namespace

JobFile with_model_text(const Registry& registry, JobFile job) {
  Json model = job.json().value("model", Json());
  if (model.is_string()) model = Json{{"plugin", model}};
  if (!model.is_object()) return job;
  if (const Json name = model.value("plugin", Json());
      name.is_string() && registry.reader_of(name) != nullptr) {
    if (!model.contains("file")) model["file"] = name;
    model["plugin"] = registry.reader_of(name)->name;
  }
  const Manifest* const reader = find_reader(registry, model);
  if (reader == nullptr) return job;
  model["plugin"] = reader->name;
  if (!model.contains("text")) {
    if (!model.contains("file")) {
      fail_at(
          "model",
          fmt::format(R"(name the model's file, as in "model": "outbreak{}", or give its "text".)",
                      reader->file_ending));
    }
    const fs::path file = (job.folder() / text_at(model, "file")).lexically_normal();
    model["text"] =
        located("model", [&] { return decode_text(read_file(file, limits::model_bytes), file); });
  }
  job.set_model(model);
  return job;
}

ModelChoice::ModelChoice(const Registry& registry, const JobFile& job) {
  OptionSpec slot;
  slot.type = "model";
  Json options = Resolver(registry, {}).resolve(job.json()["model"], slot, "model");
  manifest = &registry.get("model", text_at(options, "plugin"), "model");
  // A saved job lists every option that has a default, so one that it lacks is newer than the job.
  // With its "former" value, if the manifest gives one, the run goes on as it began.
  for (const OptionSpec& option : manifest->options) {
    const Json& declared = (*manifest->source)["options"][option.name];
    if (job.json().contains("versions") && declared.contains("former") &&
        !job.json()["model"].contains(option.name))
      options[option.name] = declared["former"];
  }
  resolved = std::make_shared<Json>(std::move(options));
  if (!manifest->file_ending.empty()) name = text_at(*resolved, "file");
  if (name.empty()) name = manifest->name;
}

std::unique_ptr<Model> ModelChoice::make_without_data(PluginFactory& factory) const {
  static const Data none;
  return factory.make<Model>(*resolved, "model", {.data = &none, .model_name = name.c_str()});
}

const std::vector<std::string>& model_capabilities() {
  static const std::vector<std::string> ids = {ObservationSimulator::id,
                                               TransitionDensity::id,
                                               PathDensity::id,
                                               InverseTransition::id,
                                               LinearDynamics::id,
                                               LinearObservation::id,
                                               LogConcaveObservation::id,
                                               GuidedProposal::id,
                                               LookAhead::id,
                                               FullAdaptation::id,
                                               ApproximateLikelihood::id,
                                               FiniteStates::id,
                                               ListedChain::id,
                                               ConjugateUpdate::id,
                                               StateLevel::id,
                                               NoNoise::id,
                                               Derivatives::id,
                                               NoiseForm::id};
  return ids;
}

std::string obstacles(const Model* model, const std::string& message) {
  const ModelText* const text = model == nullptr ? nullptr : find<ModelText>(*model);
  if (text == nullptr || message.find("lacks") == std::string::npos) return "";
  const auto spaced = [](std::string phrase) {
    std::replace(phrase.begin(), phrase.end(), '-', ' ');
    return phrase;
  };
  const std::string words = spaced(message);
  std::string lines;
  for (const std::string& id : model_capabilities()) {
    const std::string name = Need(id).words();
    const char* const reason = text->obstacle(id.c_str());
    if (reason == nullptr || words.find(spaced(name)) == std::string::npos) continue;
    lines += fmt::format("\nWhy it lacks {}: {}", name, reason);
  }
  return lines;
}

}  // namespace plait::host
