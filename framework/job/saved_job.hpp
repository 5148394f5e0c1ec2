// Jobs as files: a user's, and a run's `job.json`.
#pragma once

#include "framework/job/prepared_job.hpp"

namespace plait::host {

/// The name, in a run's folder, of the copy of data that came from a pipe.
inline constexpr const char* piped_data_file = "input.txt";

/// The job in a file; or, if the file is a model's text, the job that has only that model.
/// Files that have moved with it get their new paths. Throws `InputError`.
JobFile open_job(const Registry& registry, const fs::path& file);

/// The job with every default filled in. A table of covariates that lies in the run's folder is
/// named from there, so that the folder can be moved.
std::string saved_job(const PreparedJob& prepared, const fs::path& folder = {});

/// The first key whose change alters the draws, or empty. The number of draws and the place of the
/// data may differ. Throws `InputError` if either is not a JSON object.
std::string changed_key(const std::string& before, const std::string& now);

/// A warning if `prepared` has other versions of Plait or its plugins than `job` records, or empty.
std::string version_warning(const JobFile& job, const PreparedJob& prepared);

std::string sampler_name(const PreparedJob& prepared);

/// Empty if the job leaves the choice to the defaults.
std::string sampler_of(const JobFile& job);

/// The job with `sampler` in place of its own, unless that is empty.
JobFile with_sampler(const Registry& registry, JobFile job, const std::string& sampler);

}  // namespace plait::host
