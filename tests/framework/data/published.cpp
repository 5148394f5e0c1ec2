#include <fmt/ranges.h>

// Files in the forms in which offices, exchanges and other programs publish them.
#include "plait/toolkit/text/words.hpp"
#include "tests/support/reading.hpp"

namespace plait::test {
namespace {

std::string dates_of(const std::string& table, const std::string& json = "{}") {
  return join(read_bytes(table, json).time_labels, " ");
}

}  // namespace

TEST_CASE("weeks, days of the year and digits that are dates") {
  CHECK(dates_of("date,y\n2020-W52,1\n2020-W53,2\n2021W01,3\n2021-W02-3,4\n") ==
        "2020-12-21 2020-12-28 2021-01-04 2021-01-13");
  CHECK(dates_of("date,y\n2024-001,1\n2024-002,2\n2024-366,3\n") ==
        "2024-01-01 2024-01-02 2024-12-31");
  CHECK(dates_of("when,y\n2023M12,1\n2024M01,2\n") == "2023-12-01 2024-01-01");
  CHECK(dates_of("t,y\n202011,1\n202012,2\n202101,3\n") == "2020-11-01 2020-12-01 2021-01-01");
  CHECK(dates_of("t,y\n201952,1\n202001,2\n") == "2019-12-23 2019-12-30");
  CHECK(dates_of("day,y\n20240131,1\n20240201,2\n") == "2024-01-31 2024-02-01");
  CHECK(dates_of("date,y\n1/22/20,1\n1/23/20,2\n") == "2020-01-22 2020-01-23");
  const std::string unclear = "t,y\n202001,1\n202002,2\n";
  CHECK(read_bytes(unclear).times == Numbers{202001, 202002});
  CHECK(dates_of(unclear, R"({"dates": "year-month"})") == "2020-01-01 2020-02-01");
  CHECK(dates_of(unclear, R"({"dates": "year-week", "weeks": "mmwr"})") == "2019-12-29 2020-01-05");
  refuses("date,y\n2021-W52,1\n2021-W54,2\n", {"line 3", "not a date"});
  // A run that took them for numbers must go on so.
  const std::string months = "t,y\n202012,1\n202101,2\n";
  CHECK(dates_of(months, R"({"hash": ")" + read_bytes(months).source.hash + "\"}").empty());
}

TEST_CASE("a date may be spread over columns") {
  CHECK(dates_of("YEAR,WEEK,y\n2018,51,1\n2018,52,2\n2019,1,3\n") ==
        "2018-12-17 2018-12-24 2018-12-31");
  // Only the MMWR calendar gives 2014 a week 53.
  CHECK(dates_of("year,week,y\n2014,52,1\n2014,53,2\n2015,1,3\n") ==
        "2014-12-21 2014-12-28 2015-01-04");
  CHECK(dates_of("year,epiweek,y\n2018,1,1\n2018,2,2\n") == "2017-12-31 2018-01-07");
  CHECK(dates_of("year,month,y\n1999,Nov,1\n1999,Dec,2\n2000,Jan,3\n") ==
        "1999-11-01 1999-12-01 2000-01-01");
  CHECK(dates_of("day,month,year,y\n31,1,2024,1\n1,2,2024,2\n") == "2024-01-31 2024-02-01");
  CHECK(dates_of("year,quarter,y\n2023,3,1\n2023,Q4,2\n") == "2023-07-01 2023-10-01");
  CHECK(dates_of("yr,doy,y\n2023,32,1\n", R"({"time": ["yr", "doy"]})") == "2023-02-01");
  CHECK(read_bytes("year,month,y\n2022,5,1\n2023,6,2\n").columns == Words{"month", "y"});
  refuses("year,month,y\n2023,12,1\n2023,13,2\n", {R"(line 3, column "month")"});
  refuses("a,b,y\n2023,1,1\n", {"data.time", "list the year"}, R"({"time": ["a", "b"]})");
}

TEST_CASE("one series and one span are chosen from a long table") {
  const std::string table = "day;count;set\n1;10;1\n2;11;1\n3;12;1\n1;20;2\n2;21;2\n3;bad;2\n";
  refuses(table, {R"(2 series, which column "set")", R"(data.where, as in {"set": "1"})"});
  CHECK(observed(read_bytes(table, R"({"where": {"set": "1"}})")) == Numbers{10, 11, 12});
  CHECK(observed(read_bytes(table, R"({"where": {"set": 2.0}, "to": 2})")) == Numbers{20, 21});
  CHECK(read_bytes(table, R"({"where": {"set": 1}, "from": 2})").times == Numbers{2, 3});
  refuses(table, {"data.from", "from 1 to 3"}, R"({"where": {"set": 1}, "from": 9})");
  refuses("y\n1\n", {"data.time"}, R"({"from": 1})");
  CHECK(dates_of("date,y\n2024-01-01,1\n2024-02-01,2\n", R"({"from": "2024-02"})") == "2024-02-01");
}

TEST_CASE("a row that data.where leaves out for its spelling alone is named") {
  for (const std::string other :
       {"AYR", "Ayr.", "A yr", "A\u00A0yr", "\u00C1yr", "A\u0301yr", "\uFF21\uFF59\uFF52"}) {
    const auto content = read_bytes("town,y\nAyr,1\n" + other + ",2\nBath,3\nAyr,4\n",
                                    R"({"where": {"town": "Ayr"}})");
    CHECK(observed(content) == Numbers{1, 4});
    REQUIRE(content.warnings.size() == 1);
    CHECK(has_text(content.warnings[0], "line 3: \"" + other + '"'));
  }
  CHECK(read_bytes("k,y\n1.5,1\n15,2\n", R"({"where": {"k": 15}})").warnings.empty());
}

TEST_CASE("a panel's units, from mixed lines or from a line each") {
  const auto units_of = [](const host::Series::Content& content) {
    std::string text;
    for (const host::Series::Content& unit : content.units)
      text += fmt::format("{} {} {}; ", unit.unit, fmt::join(unit.times, ","),
                          fmt::join(unit.observations, ","));
    return text;
  };
  CHECK(units_of(read_bytes("site,t,y\nb,2,5\na,1,3\nb,4,9\na,2,4\n", R"({"unit": "site"})")) ==
        "b 2,4 5,9; a 1,2 3,4; ");
  CHECK(units_of(read_bytes("site,y\nb,5\na,3\nb,9\na,4\n",
                            R"({"unit": "site", "transform": "difference"})")) == "b 1 4; a 1 1; ");
  CHECK(units_of(read_bytes("site,1990,1991,1992\na,4,5,6\nb,7,8,9\n", R"({"unit": "site"})")) ==
        "a 1990,1991,1992 4,5,6; b 1990,1991,1992 7,8,9; ");
  CHECK(units_of(read_bytes("site,y\na,1\nb,2\nc,3\n",
                            R"({"unit": "site", "where": {"site": ["c", "a"]}})")) ==
        "a 1 1; c 1 3; ");
  refuses("site,y\na,1\n", {R"(has "d")"}, R"({"unit": "site", "where": {"site": ["a", "d"]}})");
  const auto twins = read_bytes("site,y\nLe\u00F3n,1\nLeo\u0301n,2\n", R"({"unit": "site"})");
  REQUIRE(twins.warnings.size() == 1);
  CHECK(has_text(twins.warnings[0], "two units"));
}

TEST_CASE("a row for each series, with the times across the top") {
  const std::string wide =
      "Region,Country,Lat,1/22/20,1/23/20,1/24/20\n,Aland,15,0,1,3\n,Bland,36,2,,5\n";
  CHECK(read_bytes(wide).columns == Words{"Aland", "Bland"});
  CHECK(has_text(notes_of(read_bytes(wide)), "across the header"));
  CHECK(dates_of(wide) == "2020-01-22 2020-01-23 2020-01-24");
  CHECK(observed(read_bytes(wide, R"({"columns": "Bland"})")) == Numbers{2, gap, 5});
  CHECK(observed(read_bytes(wide, R"({"where": {"Country": "Aland"}})")) == Numbers{0, 1, 3});
  const auto years =
      read_bytes("Updated,2024-01-01,\n\nName,Code,1990,1991,1992,\nAland,AL,4,5,6,\n");
  CHECK(years.times == Numbers{1990, 1991, 1992});
  CHECK(observed(years) == Numbers{4, 5, 6});
  CHECK(read_bytes("site,1,2,4\na,7,8,9\n", R"({"transpose": true})").times == Numbers{1, 2, 4});
  refuses("Name,1990,1991,1992\na,4,5,6\nb,4,x,6\n", {R"(line 3, column "1991")"});
}

TEST_CASE("headers of several rows, and what stands below or among the rows") {
  CHECK(read_bytes("Price,Close,Open\nTicker,AB,AB\nDate,,\n2024-01-02,1,2\n").columns ==
        Words{"Close", "Open"});
  CHECK(read_bytes(",a,a,b\n,x,y,x\n0,1,2,3\n1,4,5,6\n").columns == Words{"a x", "a y", "b x"});
  const std::string two = "t,y\n1,5\n2,6\n3,7\n\n Yearly figures\nt,y\n2020,3.5\n\nA footer\n";
  CHECK(observed(read_bytes(two)) == Numbers{5, 6, 7});
  CHECK(has_text(notes_of(read_bytes(two)), "set data.skip to 5"));
  CHECK(observed(read_bytes(two, R"({"skip": 5})")) == Numbers{3.5});
  CHECK(has_text(notes_of(read_bytes("t,y\n1,5\n2,6\nSource: an office\n")), "notes from line 4"));
  CHECK(observed(read_bytes("y\n5\n6\n\nSource: an office\n")) == Numbers{5, 6});
  refuses("t,y,remark\n1,5,good\n2,6,\n", {"remark", "data.columns"});
  refuses("t,y\n1,5\nnot reported\n3,6\n", {"line 3"});
  CHECK(observed(read_bytes("id,y\na,1\n\nb,NA\nc,2\n", R"({"columns": "y"})")) ==
        Numbers{1, gap, 2});
  CHECK(observed(read_bytes("id,y\n#1,5\nb,6\n#3,7\n", R"({"columns": "y"})")) == Numbers{5, 6, 7});
  CHECK(observed(read_bytes("id,y\n#1,5\n#2,6\n", R"({"columns": "y"})")) == Numbers{5, 6});
  const auto commented = read_bytes("t,y\n1,5\n#2,6\n3,7\n");
  CHECK(observed(commented) == Numbers{5, 7});
  CHECK(has_text(notes_of(commented), "1 row that starts with #"));
}

TEST_CASE("currencies, percentages and cumulative counts") {
  CHECK(observed(read_bytes("t,y\n1,$10.5\n2,-$2\n3,($3.00)\n4,\"$1,200.00\"\n5,7\n")) ==
        Numbers{10.5, -2, -3, 1200, 7});
  CHECK(observed(read_bytes("t;a;b\n1;1,5 €;2,5%\n2;3 €;0\n")) == Numbers{1.5, 2.5, 3, 0});
  CHECK(read_bytes("5%,95%\n1,2\n").columns == Words{"5%", "95%"});
  refuses("t,y\n1,5%\n2,0.06\n", {"line 3", "one unit"});
  refuses("t,y\n1,$5\n2,£6\n", {"line 3", "one unit"});
  refuses("5%\n6%\n7%\n", {"data.header"});
  const auto counts = read_bytes("y\n2\n5\n5\n4\n9\n", R"({"transform": "increments"})");
  CHECK(observed(counts) == Numbers{gap, 3, 0, gap, 5});
  CHECK(has_text(notes_of(counts), "fall on 1 of the rows"));
  const std::string totals = "\n1\n1\n2\n3\n5\n8\n9\n9\n12\n15\n";
  CHECK(has_text(notes_of(read_bytes("cum_cases" + totals)), "looks cumulative"));
  CHECK(read_bytes("total" + totals + "3\n").warnings.empty());
}

}  // namespace plait::test
