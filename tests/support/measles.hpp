// Jobs for the fixture `measles`, at the estimates of He, Ionides and King (2010).
#pragma once

#include <string>

#include "tests/support/sandbox.hpp"

namespace plait::test {

/// For London, Consett or Oswestry. `covariates` has the columns town, time, pop and birthrate, and
/// the data have town, time and cases.
inline std::string measles_job(const std::string& town, const fs::path& covariates) {
  const char* const london = R"(
      "reproduction": 56.8, "amplitude": 0.554, "alpha": 0.976, "iota": 2.9, "cohort": 0.557,
      "sigma": 28.9, "gamma": 30.4, "sigmaSE": 0.0878, "rho": 0.488, "psi": 0.116,
      "S0": 0.0297, "E0": 5.17e-5, "I0": 5.14e-5, "R0": 0.97)";
  const char* const consett = R"(
      "reproduction": 35.9, "amplitude": 0.2, "alpha": 1.01, "iota": 0.0731, "cohort": 0.31,
      "sigma": 42.6, "gamma": 172, "sigmaSE": 0.0712, "rho": 0.65, "psi": 0.406,
      "S0": 0.0322, "E0": 1.83e-5, "I0": 1.97e-5, "R0": 0.968)";
  const char* const oswestry = R"(
      "reproduction": 52.9, "amplitude": 0.339, "alpha": 1.04, "iota": 0.0298, "cohort": 0.263,
      "sigma": 37.3, "gamma": 168, "sigmaSE": 0.0699, "rho": 0.631, "psi": 0.476,
      "S0": 0.0218, "E0": 1.56e-5, "I0": 1.61e-5, "R0": 0.978)";
  const std::string estimates = town == "London" ? london : town == "Consett" ? consett : oswestry;
  const std::string place = R"("time": "time", "where": {"town": ")" + town + "\"}";
  return R"({"model": "measles", "parameters": {)" + estimates +
         R"(}, "data": {"columns": ["cases"], "start": 1949.9945242984, )" + place +
         R"(, "covariates": {"file": ")" + covariates.string() +
         R"(", "columns": ["pop", "birthrate"], )" + place + "}}}";
}

}  // namespace plait::test
