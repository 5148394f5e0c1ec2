// What a user should know of how their table was read, and of values that may not mean what they
// seem.
#pragma once

#include "plait/toolkit/text/number_reader.hpp"
#include "plait/toolkit/text/roles.hpp"

namespace plait {

/// A table's values, row after row, before any transform.
struct TableValues {
  const std::vector<double>& observations;
  const std::vector<Censoring>& censoring;  ///< Of each observation, or empty.
  const std::vector<double>& covariates;
  bool numeric = true;  ///< Whether the observations are quantities, not labels.
};

void add_notes(const TextTable& table, const Roles& roles, const TableOptions& options,
               const TableValues& values, Remarks& remarks);

/// What was worked out on firm evidence, and so needs no note.
std::vector<std::string> guesses_about(const TextTable& table, const Roles& roles,
                                       const NumberReader& numbers, const Remarks& remarks);

}  // namespace plait
