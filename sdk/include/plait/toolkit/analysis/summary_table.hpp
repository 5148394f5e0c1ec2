// The table of a run's results. `units` are the labels of a panel, or else of the model's longest
// dimension.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "plait/abi/finished_run.hpp"

namespace plait {

/// A number for a table, or "-" for NaN. `format` is such as ".3f" or ".5g".
std::string figure_cell(double value, const std::string& format);

struct DiagnosticColumn {
  const char* name;
  double Diagnostics::* value;
  const char* format;
};

inline constexpr std::array<DiagnosticColumn, 9> diagnostic_columns = {
    {{"mean", &Diagnostics::mean, ".6g"},
     {"sd", &Diagnostics::sd, ".4g"},
     {"q05", &Diagnostics::q05, ".5g"},
     {"q50", &Diagnostics::q50, ".5g"},
     {"q95", &Diagnostics::q95, ".5g"},
     {"mcse_mean", &Diagnostics::mcse_mean, ".2g"},
     {"ess_bulk", &Diagnostics::ess_bulk, ".0f"},
     {"ess_tail", &Diagnostics::ess_tail, ".0f"},
     {"rhat", &Diagnostics::rhat, ".3f"}}};

/// The places of the variables that make up one parameter, or one entry of it, over the units.
struct OverUnits {
  std::string name;  ///< Such as "r", or "rate[2]".
  std::vector<std::size_t> lines;
  std::vector<std::size_t> units;  ///< Of each line.
};

std::vector<OverUnits> parameters_over_units(View<const DrawnVariable> variables,
                                             const std::vector<std::string>& units);

struct SummaryTable {
  /// Of the results, or else of the diagnostics. Of a parameter that many units have, only those
  /// with the lowest and the highest mean are shown.
  SummaryTable(View<const DrawnVariable> variables, const std::vector<std::string>& units,
               bool results);

  std::vector<std::vector<std::string>> cells;  ///< The header, and a row for each variable.
  std::string left_out;                         ///< A sentence on those not shown, or empty.
};

}  // namespace plait
