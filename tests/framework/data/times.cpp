// Finding a table's time, and reading it.
#include <fmt/format.h>

#include "framework/support/checksum.hpp"
#include "tests/support/reading.hpp"

namespace plait::test {
namespace {

/// The times of a table with this header, whose rows bars separate. Each gets a value.
std::string times_under(const std::string& header, const std::string& rows,
                        const std::string& json = "{}") {
  const auto content = read_bytes(header + ";y\n" + join(split(rows, '|'), ";1\n") + ";1\n", json);
  Words times;
  for (const double time : content.times) times.push_back(time_text(time, content.dates));
  return join(times, " ");
}

constexpr const char* only_y = R"({"columns": "y"})";

/// The options of a run that has read these bytes, with no more than `json` written down.
std::string as_stored(const std::string& bytes, const std::string& json) {
  const std::string hash = fmt::format("crc64:{:016x}", host::checksum(bytes));
  return fmt::format(R"({{"hash": "{}", {}}})", hash, json);
}

}  // namespace

TEST_CASE("labels of months, quarters and weeks are dates under any title") {
  for (const char* title : {"month", "date", "when"}) {
    for (const char* rows :
         {"Jan-24|Feb-24|May-24", "01/2024|02/2024|05/2024", "1-2024|2-2024|5-2024",
          "2024 JAN|2024 FEB|2024 MAY", "2024_01|2024_02|2024_05"})
      CHECK(times_under(title, rows) == "2024-01-01 2024-02-01 2024-05-01");
    for (const char* rows : {"Q1 2024|Q3 2024", "Q1-24|Q3-24", "1Q2024|3Q2024", "2024:Q1|2024:Q3",
                             "2024H1|2024H2", "2024-S1|2024-S2"})
      CHECK(times_under(title, rows) == "2024-01-01 2024-07-01");
    for (const char* rows : {"2024-01-01/2024-01-07|2024-01-15/2024-01-21", "W01 2024|W03 2024",
                             "2024 week 1|2024 week 3"})
      CHECK(times_under(title, rows) == "2024-01-01 2024-01-15");
  }
  CHECK(read_bytes("w,y\n2024-01-01/2024-01-07,1\n").period == CalendarUnit::week);
  CHECK(read_bytes("m,y\nJan-24,1\nFeb-24,2\n").period == CalendarUnit::month);
  CHECK(times_under("Monat", "09.2024|10.2024") == "2024-09-01 2024-10-01");
  CHECK(read_bytes("t,Q1 2024\n1,5\n2,6\n").columns == Words{"Q1 2024"});
  refuses("m,y\nJan-24,1\nJan-25,2\nJan-26,3\n", {"a day with no year"});
  refuses("m,y\nDec-68,1\nJan-69,2\n", {"line 2", "four digits"}, R"({"sort": true})");
}

TEST_CASE("the number after a year is a week, a month or the next year, as its column shows") {
  CHECK(times_under("year_week", "2024-01|2024-02|2024-06") == "2024-01-01 2024-01-08 2024-02-05");
  CHECK(times_under("when", "2024-11|2024-12|2024-13") == "2024-03-11 2024-03-18 2024-03-25");
  CHECK(times_under("when", "2024-40|2024-41") == "2024-09-30 2024-10-07");
  CHECK(times_under("date", "2024-01|2024-02", R"({"weeks": "iso"})") == "2024-01-01 2024-01-08");
  CHECK(times_under("date", "2024-01|2024-02", R"({"dates": "year-week"})") ==
        "2024-01-01 2024-01-08");
  CHECK(times_under("date", "2024-01|2024-02") == "2024-01-01 2024-02-01");
  CHECK(times_under("epiweek", "202401|202402") == "2023-12-31 2024-01-07");
  CHECK(times_under("yyyymm", "202401|202402") == "2024-01-01 2024-02-01");
  CHECK(times_under("season", "2009-10|2010-11|2011-12") == "2009 2010 2011");
  CHECK(times_under("season", "1999/2000|2001/2002") == "1999 2001");
  refuses("date,y\n2023-12,1\n2023-13,2\n2024-01,3\n", {"line 3", "not a date"});
  refuses("week,y\n2024-01,1\n2024-07,2\n", {"data.from", "2024-W05"}, R"({"from": "2024-05"})");
}

TEST_CASE("a year and its parts are found under their usual names") {
  for (const char* header : {"MMWR Year;MMWR Week", "epiyear;epiweek"})
    CHECK(times_under(header, "2024;2|2024;1|2023;52", R"({"sort": true})") ==
          "2023-12-24 2023-12-31 2024-01-07");
  for (const char* header :
       {"iso_year;iso_week", "yr;wk", "Year;Week Number", "Jahr;Woche", "year;week_of_year"})
    CHECK(times_under(header, "2023;52|2024;1|2024;3") == "2023-12-25 2024-01-01 2024-01-15");
  CHECK(times_under("year;iso_year;iso_week", "2024;2024;52|2024;2025;1|2025;2025;2", only_y) ==
        "2024-12-23 2024-12-30 2025-01-06");
  CHECK(times_under("Year;Period", "2023;M11|2023;M12|2023;M13|2024;M01") ==
        "2023-11-01 2023-12-01 2024-01-01");
  CHECK(times_under("day;month;year", "5;1;2024|9;2;2024|20;4;2024") ==
        "2024-01-05 2024-02-09 2024-04-20");
  const std::string hours = "2024-01-01T23:00:00 2024-01-02 2024-01-02T06:00:00";
  CHECK(times_under("date;time", "2024-01-01;23:00|2024-01-02;00:00|2024-01-02;6:00 AM") == hours);
  CHECK(times_under("date;hour", "2024-01-01;23|2024-01-02;0|2024-01-02;6") == hours);
  CHECK(times_under("year;month;day;hour", "2024;1;1;23|2024;1;2;0|2024;1;2;6") == hours);
  CHECK(times_under("time;date", "0.25;2024-01-02|0.5;2024-01-02") ==
        "2024-01-02T06:00:00 2024-01-02T12:00:00");
}

TEST_CASE("the compact forms of ISO 8601, and durations") {
  for (const char* rows : {"20240131T093000|20240201T000000Z", "20240131T0930|20240201T00",
                           "20240131T103000+0100|2024-02-01T00", "202401310930|202402010000"})
    CHECK(times_under("timestamp", rows) == "2024-01-31T09:30:00 2024-02-01");
  for (const char* rows :
       {"2024W053|2024W054", "2024031|2024032", "Wed, 31 Jan 2024|Thu, 1 Feb 2024"})
    CHECK(times_under("date", rows) == "2024-01-31 2024-02-01");
  CHECK(times_under("obs", "20240131|20240201|20240205") == "2024-01-31 2024-02-01 2024-02-05");
  for (const char* rows :
       {"0 days 00:00:00|0 days 12:00:00|2 days 06:00:00", "0:00:00|12:00:00|2 days, 6:00:00",
        "PT0S|PT12H|P2DT6H", "00:00|12:00|54:00", "0|720 min|54 h"})
    CHECK(times_under("elapsed", rows) == "0 0.5 2.25");
  CHECK(times_under("time", "-1 days +18:00:00|0 days") == "-0.25 0");
  CHECK(times_under("time", "0 min|5 min|20 min") == "0 5 20");
  CHECK(times_under("week", "Week 1|Week 2|Week 10") == "1 2 10");
  refuses("time,y\n22:00,1\n23:00,2\n00:00,3\n01:00,4\n", {"line 4", "another day"},
          R"({"sort": true})");
  refuses("time,y\nDay 1,1\nDay 2,2\nWeek 3,3\n", {"line 4"});
}

TEST_CASE("of several columns that could be the time, the one that orders the rows wins") {
  const std::string days = "2024-01-30 2024-01-31 2024-02-02";
  for (const auto& [header, rows] : std::vector<std::pair<const char*, const char*>>{
           {"year;date", "2024;2024-01-30|2024;2024-01-31|2024;2024-02-02"},
           {"day;on", "Tue;2024-01-30|Wed;2024-01-31|Fri;2024-02-02"},
           {"day;on", "30;2024-01-30|31;2024-01-31|2;2024-02-02"},
           {"date;onset", "2024-06-01;2024-01-30|2024-06-01;2024-01-31|2024-06-01;2024-02-02"},
           {"year;month;on", "2024;1;2024-01-30|2024;1;2024-01-31|2024;2;2024-02-02"},
           {"t;on", "1;2024-02-02|2;2024-01-31|3;2024-01-30"}}) {
    INFO(std::string(header));
    CHECK(times_under(header, rows, R"({"sort": true})") == days);
  }
  CHECK(times_under("t;on", "1;2024-01-30|2;2024-01-31|3;2024-02-02") == "1 2 3");
  CHECK(read_bytes("site,year,on,y\na,2024,2024-01-01,1\nb,2024,2024-01-01,2\na,2024,2024-01-02,"
                   "3\nb,2024,2024-01-02,4\n",
                   R"({"unit": "site"})")
            .source.time == "on");
}

TEST_CASE("rows are numbered only where nothing is like a time, and a note says so") {
  for (const char* title : {"week", "Time (s)", "TIME_PERIOD", "study_day", "t [h]", "hours"})
    CHECK(times_under(title, "3|4|7") == "3 4 7");
  CHECK(times_under("", "1990|1991|1994") == "1990 1991 1994");
  CHECK(times_under("", "0.5|1.25|4") == "0.5 1.25 4");
  CHECK(series_text(read_bytes(",V1\n1990,5\n1991,6\n1994,7\n")) == "1990=5 1991=6 1994=7");
  for (const char* title : {"", "cases_to_date", "t_min", "dose"})
    CHECK(times_under(title, "3|4|7", only_y) == "1 2 3");
  CHECK(notes_of(read_bytes("y\n4\n5\n")) == "no time column, so the rows are numbered from 1");
  // Months that go round with no gap need no year.
  CHECK(times_under("month", "10|11|12|1|2", only_y) == "1 2 3 4 5");
  CHECK(times_under("season;week", "2019/20;51|2019/20;52|2019/20;1|2019/20;2", only_y) ==
        "1 2 3 4");
  refuses("week,y\n50,1\n52,1\n1,1\n2,1\n", {"week", "add a column of years"});
  refuses("week,y\n2,1\n1,1\n52,1\n51,1\n", {"week", "add a column of years"});
  refuses("mois,y\njanv. 2024,1\nfévr. 2024,2\n", {"line 2", "no form that Plait knows"});
  refuses("x,y\n2024年1月,1\n2024年2月,2\n", {"line 2", "no form that Plait knows"});
  refuses("site,week,y\na,1,5\na,2,6\nb,1,7\nb,2,8\n", {"2 series"}, only_y);
  const auto backwards = read_bytes("t,y\n2,20\n1,10\n", R"({"time": null})");
  CHECK(has_text(notes_of(backwards), R"(column "t" is not used)"));
  CHECK(backwards.warnings.size() == 1);
  refuses("t\n1\n2\n3\n", {"no column left", "looks like the time"});
}

TEST_CASE("a date in from or to means its whole day, in the data's own zone") {
  const std::string span = R"({"from": "2024-10-26", "to": "2024-10-27"})";
  for (const char* zone : {"", "Z", "+02:00", "+13:00", "-05:00"}) {
    for (const char* last : {"00:00", "23:30"}) {
      const auto content =
          read_bytes(fmt::format("date,y\n2024-10-25T{1}{0},1\n2024-10-26T00:00{0},2\n2024-10-27T{"
                                 "1}{0},3\n2024-10-28T00:00{0},4\n",
                                 zone, last),
                     span);
      CHECK(observed(content) == Numbers{2, 3});
    }
  }
  const std::string hours = "2024-01-31T00:00|2024-01-31T12:00|2024-02-01T00:00";
  CHECK(times_under("date", hours, R"({"to": "2024-01-31T00:00:00"})") == "2024-01-31");
  CHECK(times_under("date", hours, R"({"to": "2024-01"})") == "2024-01-31 2024-01-31T12:00:00");
  CHECK(times_under("epiweek", "202401|202402|202403|202404",
                    R"({"from": "2024-W02", "to": "2024-W03"})") == "2024-01-07 2024-01-14");
  CHECK(times_under("t", "1975|1975.2500000000007|1975.5", R"({"to": 1975.25})") ==
        "1975 1975.2500000000007");
  CHECK(times_under("t", "1975|1975.251|1975.5", R"({"to": 1975.25})") == "1975");
}

TEST_CASE("a stored run keeps the reading that it began with") {
  const auto stored = [](const std::string& bytes, const char* json) {
    return series_text(read_bytes(bytes, as_stored(bytes, json)));
  };
  CHECK(stored("year_week,y\n2024-01,1\n2024-02,2\n", R"("time": "year_week")") ==
        "2024-01-01=1 2024-02-01=2");
  CHECK(stored("month,y\nJan-24,1\nMar-24,2\n", R"("time": null, "columns": "y")") == "1=1 2=2");
  CHECK(stored("on,y\nCode:,5\n1/13/1990,6\n", R"("time": null, "columns": "y")") == "1=5 2=6");
  CHECK(stored("u,t,y\na,1,5\na,2,6\nTotal,3,11\n", R"("time": "t", "unit": "u")") ==
        "a: 1=5 2=6 Total: 3=11");
  CHECK(stored("t,y\n2024-01-31,1\n2024-01-31T12:00,2\n", R"("time": "t", "to": "2024-01-31")") ==
        "2024-01-31=1");
  CHECK(stored("t,y\n1,1\n2.000000001,2\n", R"("time": "t", "to": 2)") == "1=1");
}

}  // namespace plait::test
