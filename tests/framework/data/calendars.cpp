#include <random>

#include "framework/data/read_table.hpp"
#include "plait/toolkit/text/calendar.hpp"
#include "plait/toolkit/text/dates.hpp"
#include "plait/toolkit/text/missing_codes.hpp"
#include "plait/toolkit/text/words.hpp"
#include "tests/support/reading.hpp"

namespace plait::test {
namespace {

/// The three times that follow these, which spaces separate.
std::string following(const std::string& times) {
  const host::Series::Content content =
      read_bytes("t,y\n" + join(split(times, ' '), ",0\n") + ",0\n");
  const Calendar calendar(content.times, content.dates);
  Words next;
  for (std::size_t step = 1; step <= 3; ++step) {
    const double time = calendar.after(content.times.back(), step);
    CHECK(calendar.steps_between(content.times.back(), time) ==
          doctest::Approx(static_cast<double>(step))
              .epsilon(content.dates && time - content.times.back() < 1e-9 ? 0.2 : 1e-6));
    next.push_back(time_text(time, content.dates));
  }
  return join(next, " ");
}

}  // namespace

TEST_CASE("a series goes on by its calendar") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"2023-11 2023-12", "2024-01-01 2024-02-01 2024-03-01"},
      {"2023-09-30 2023-10-31 2023-11-30 2023-12-31", "2024-01-31 2024-02-29 2024-03-31"},
      {"2023-10-30 2023-11-30 2023-12-30", "2024-01-30 2024-02-29 2024-03-30"},
      {"2023-06-30 2023-09-30", "2023-12-31 2024-03-31 2024-06-30"},
      {"2023Q1 2023Q2 2023Q3 2024Q1 2024Q2", "2024-07-01 2024-10-01 2025-01-01"},
      {"2021-07-01 2022-07-01 2023-07-01", "2024-07-01 2025-07-01 2026-07-01"},
      {"2023-09-29 2023-10-31 2023-11-30 2023-12-29", "2024-01-31 2024-02-29 2024-03-29"},
      {"2023-09-01 2023-10-02 2023-11-01 2023-12-01 2024-01-01 2024-02-01 2024-03-01 2024-04-01 "
       "2024-05-01",
       "2024-06-03 2024-07-01 2024-08-01"},
      {"2024-02-29 2024-03-01 2024-03-04 2024-03-05 2024-03-06 2024-03-07",
       "2024-03-08 2024-03-11 2024-03-12"},
      {"2024-03-05 2024-03-06 2024-03-07", "2024-03-08 2024-03-09 2024-03-10"},
      {"2024-01-01 2024-01-29 2024-02-26", "2024-03-25 2024-04-22 2024-05-20"},
      {"2024-01-01 2024-01-08 2024-01-15", "2024-01-22 2024-01-29 2024-02-05"},
      {"1990 1991 1992 2020 2021", "2022 2023 2024"},
      {"2024-01-01T09:30:00.000001 2024-01-01T09:30:00.000002",
       "2024-01-01T09:30:00.000003 2024-01-01T09:30:00.000004 2024-01-01T09:30:00.000005"},
      {"2024-01-01T09:10 2024-01-01T09:20",
       "2024-01-01T09:30:00 2024-01-01T09:40:00 2024-01-01T09:50:00"},
      {"5", "6 7 8"}};
  for (const auto& [times, next] : cases) CHECK(following(times) == next);
}

TEST_CASE("codes for missing values are told from values that only have their form") {
  CHECK(suspected_codes({3, 0, 480, -99, 12}) == Numbers{-99});
  CHECK(suspected_codes({-4.5, 999.9, 21, -9999, 8}) == Numbers{-9999, 999.9});
  CHECK(suspected_codes({0.2, 9.96921e36, 0.4, 0.3}).size() == 1);
  CHECK(suspected_codes({40, -1, 75, -1, 31}) == Numbers{-1});
  for (const Numbers& plain : {Numbers{80, 99, 104, 91},
                               {-9, -5, 12, 25},
                               {-1, 1, 0, -1, 1, 1},
                               {1013, 999.9, 1016, 1011},
                               {1e25, 2e25, 3e25, 0, 1, 2, 4e25}}) {
    CHECK(suspected_codes(plain).empty());
  }
  // Overdispersed counts, and rounded values with heavy tails.
  std::mt19937_64 generator(seed());
  int alarms = 0;
  for (int set = 0; set < 1000; ++set) {
    Numbers values(50);
    for (double& value : values) {
      value = std::round(set % 2 == 0 ? std::lognormal_distribution(2.0, 1.2)(generator)
                                      : 3 * std::student_t_distribution(3.0)(generator));
    }
    alarms += suspected_codes(values).empty() ? 0 : 1;
  }
  CHECK(alarms <= 10);
}

}  // namespace plait::test
