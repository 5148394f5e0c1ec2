#pragma once

#include "framework/job/prepared_job.hpp"
#include "framework/run/row_record.hpp"

namespace plait::host {

/// Rows that go on from the job's data, at its usual spacing. If the model has covariates, their
/// times and values come from `covariates`, a file laid out like the data. Throws `InputError`.
Series::Content future_rows(const PreparedJob& prepared, std::size_t steps,
                            const fs::path& covariates);

/// Simulates onward from a run's draws of the parameters and the last state, so that the intervals
/// carry the uncertainty in both. Returns the text of `forecast.csv`.
std::string forecast_csv(const PreparedJob& prepared, const NamedValues& last_states,
                         Series::Content future);

}  // namespace plait::host
