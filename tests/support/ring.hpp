// Data for the fixture "ring", and for texts that say the same.
#pragma once

#include <fmt/format.h>

#include "tests/support/rig.hpp"

namespace plait::test {

struct RingSetting {
  std::size_t sites = 0;
  std::size_t rows = 0;
  double coupling = 0.25;
  double sd = 1;
  /// The chance that a cell of every second site is missing, which makes the sites unequal.
  double missing = 0;
};

/// With `keep` 0.4 and every `level` 0.
inline std::string ring_csv(const RingSetting& ring, Random random) {
  std::string csv = "t";
  for (std::size_t u = 0; u < ring.sites; ++u) csv += fmt::format(",y{}", u + 1);
  std::vector<double> x(ring.sites);
  for (std::size_t row = 0; row < ring.rows; ++row) {
    const std::vector<double> before = x;
    csv += fmt::format("\n{}", row + 1);
    for (std::size_t u = 0; u < ring.sites; ++u) {
      const double sides = before[(u + 1) % ring.sites] + before[(u + ring.sites - 1) % ring.sites];
      x[u] = 0.4 * before[u] + ring.coupling * sides + random.normal();
      const bool is_missing = u % 2 == 1 && random.uniform() < ring.missing;
      csv += is_missing ? ",NA" : fmt::format(",{}", x[u] + ring.sd * random.normal());
    }
  }
  return csv + "\n";
}

}  // namespace plait::test
