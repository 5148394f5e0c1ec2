#pragma once

#include <fmt/format.h>

#include "framework/support/files.hpp"
#include "tests/fixtures/plugins/measles/calendar.hpp"
#include "tests/support/measles.hpp"

namespace plait::test {

/// The real series if the reference data are there, and otherwise one simulated from the model.
struct London {
  London() {
    const auto real = reference_data("measles.csv");
    covariates = real ? real->parent_path() / "measles_covariates.csv"
                      : sandbox.write("births.csv",
                                      "town,time,pop,birthrate\nLondon,1949,3400000,56000\n"
                                      "London,1965,3150000,56000\n");
    cases = real ? host::read_file(*real) : simulated();
  }

  std::string simulated() const {
    std::string weeks = "town,time,cases\n";
    for (int week = 1; week <= 730; ++week) {
      weeks += fmt::format("London,{:.10f},0\n", 1949.9945242984 + 7 * week * measles::day);
    }
    sandbox.write("weeks.csv", weeks);
    sandbox.write("job.json", measles_job("London", covariates));
    const auto made = sandbox.shell(
        "plait simulate job.json --set data.file=weeks.csv --steps 730 --seed 1 --out cases.csv");
    if (made.status != 0) throw std::runtime_error(made.err);
    return sandbox.read("cases.csv");
  }

  Sandbox sandbox;
  fs::path covariates;
  std::string cases;
};

}  // namespace plait::test
