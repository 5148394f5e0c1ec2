#pragma once

#include "framework/job/prepared_job.hpp"
#include "framework/run/row_record.hpp"

namespace plait::host {

/// The series of a run. If its covariates have a file of their own, that goes on with the rows of
/// `covariates`, unless this is empty. Throws `InputError`.
std::unique_ptr<Series> past_rows(DataOptions options, const fs::path& covariates);

/// Rows that go on from the job's data, by its calendar. If the data hold covariates, their times
/// and values come from `covariates`, a file laid out like the data. Throws `InputError`.
Series::Content future_rows(const PreparedJob& prepared, std::size_t steps,
                            const fs::path& covariates);

/// Simulates onward from a run's draws of the parameters and the last state, so that the intervals
/// carry the uncertainty in both. Returns the text of `forecast.csv`.
std::string forecast_csv(const PreparedJob& prepared, const NamedValues& last_states,
                         Series::Content future);

}  // namespace plait::host
