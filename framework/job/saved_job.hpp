// A run's `job.json`: the job with every default filled in.
#pragma once

#include "framework/job/prepared_job.hpp"

namespace plait::host {

/// The name, in a run's folder, of the copy of data that came from a pipe.
inline constexpr const char* piped_data_file = "input.txt";

/// The text of a job's file, in whichever encoding it was saved. Throws `InputError`.
std::string read_job_text(const fs::path& file);

/// The job in a file; or, if the file is a model's text, the job that has only that model.
JobFile open_job(const Registry& registry, const fs::path& file);

/// The job with every default filled in.
std::string saved_job(const PreparedJob& prepared);

std::string with_draws(const std::string& job, std::size_t draws);

/// The first key whose change alters the draws, or empty. The number of draws and the place of the
/// data may differ. Throws `InputError` if either is not a JSON object.
std::string changed_key(const std::string& before, const std::string& now);

/// A warning if `prepared` has other versions of Plait or its plugins than `job` records, or empty.
std::string version_warning(const JobFile& job, const PreparedJob& prepared);

std::string sampler_name(const PreparedJob& prepared);

/// The largest number that any plugin of the job's sampler is given as "particles", or 0.
double most_particles(const PreparedJob& prepared);

/// Whether the job's sampler has "states": true.
bool wants_states(const PreparedJob& prepared);

}  // namespace plait::host
