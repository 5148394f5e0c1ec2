// Models that a plugin reads from text, by the contract of `ModelText`.
#pragma once

#include "framework/job/job_file.hpp"
#include "framework/job/plugin_factory.hpp"
#include "plait/abi/model.hpp"

namespace plait::host {

/// If the job's model is a file, the job with the plugin that reads it, and with its text. Any
/// other job is unchanged. Throws `InputError`.
JobFile with_model_text(const Registry& registry, JobFile job);

/// A job's model, resolved but not yet made.
struct ModelChoice {
  /// `job` comes from `with_model_text`. Throws `InputError`.
  ModelChoice(const Registry& registry, const JobFile& job);

  /// Makes it on no data, which only a model that is read from text must allow.
  std::unique_ptr<Model> make_without_data(PluginFactory& factory) const;

  std::shared_ptr<const Json> resolved;
  const Manifest* manifest;
  std::string name;  ///< For messages: its file's, if it has one.
};

/// The capabilities that the SDK defines for models.
const std::vector<std::string>& model_capabilities();

/// For each capability that `message` says a model lacks, a line on what in its text prevents it.
std::string obstacles(const Model* model, const std::string& message);

}  // namespace plait::host
