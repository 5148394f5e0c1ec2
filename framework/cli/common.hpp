// What several commands share.
#pragma once

#include "framework/cli/command.hpp"
#include "framework/job/job_file.hpp"
#include "framework/output/summary.hpp"

namespace plait::host {

Flag plugin_path_flag();

/// The flags that `read_job` applies, for a command that runs no sampler.
std::vector<Flag> job_flags();

/// Finds the plugins, and warns of any broken manifests.
Registry open_registry(const Arguments& arguments);

/// The operand JOB, changed by whichever of the job's flags were given, and with `sampler` in
/// place of its own unless that is empty.
JobFile read_job(const Arguments& arguments, const Registry& registry,
                 const std::string& sampler = "");

/// Does the work, and puts the job's name before the message of any `InputError`.
template <class Work>
auto in_job(const Arguments& arguments, Work work) {
  try {
    return work();
  } catch (const InputError& error) {
    fail_in_job(arguments.text("JOB"), error.what());
  }
}

void print_warning(const std::string& message);

/// The table and the notes on standard output, and the warnings on standard error.
void print_summary(const Summary& summary);

}  // namespace plait::host
