// Whoever does what a message about a table suggests gets the right series.
#include "tests/support/reading.hpp"

namespace plait::test {
namespace {

struct Advice {
  std::string table;
  std::string words;   ///< Of the error, or of a warning.
  std::string follow;  ///< The options that those ask for.
  std::string series;
  std::string given;  ///< The options that the job had, and keeps.
};

constexpr const char* two_labels =
    "land,week,age,y\nN,1,young,9\nN,1,all,4\nN,2,young,8\nN,2,all,5\nS,1,young,3\nS,1,all,2\nS,2,"
    "young,4\nS,2,all,1\n";
constexpr const char* one_label = "t,site,y\n1,a,5\n1,b,7\n2,a,6\n2,b,8\n";
constexpr const char* stacked =
    "t,y\n2020,9\n2020 Q1,7\n2020 Q2,8\n2020 JAN,1\n2020 FEB,2\n2020 MAR,3\n";

std::vector<Advice> all_advice() {
  return {
      {"t,y\n1,7\n2,\"1,234\"\n", R"(data.decimal to "." for the first)", R"("decimal": ".")",
       "1=7 2=1234"},
      {"7,5\n2,25\n", R"(data.decimal to "," for one)", R"("decimal": ",")", "1=7.5 2=2.25"},
      {"7,5\n2,25\n", R"(data.separator to "," for two)", R"("separator": ",")", "1=7,5 2=2,25"},
      {"5%\n6%\n7%\n", "Set data.header", R"("header": false)", "1=5 2=6 3=7"},
      {"<5\n6\n7\n", "data.header to false", R"("header": false)", "1=5 2=6 3=7"},
      {"t,y\n1,5\n2,6 q\n", R"("q" is a flag)", R"("flags": "q")", "1=5 2=6"},
      {"t,y\n1,5\n2,n.d.\n", "list it in data.missing", R"("missing": "n.d.")", "1=5 2=NaN"},
      {"t,y\n1,5\n2,-999\n3,6\n4,7\n", "data.missing to -999", R"("missing": -999)",
       "1=5 2=NaN 3=6 4=7"},
      {"t,y,by\n1,5,Al\n2,6,Bo\n", "columns to read in data.columns", R"("columns": "y")",
       "1=5 2=6"},
      {"time\n2\n3\n5\n", "name it in data.columns", R"("columns": "time")", "1=2 2=3 3=5"},
      {"t,y\nbaseline,4\n1,5\n3,6\n", "data.drop to 2", R"("drop": 2)", "1=5 3=6"},
      {"t,y\n1,5\n3,6\n,11\n", "data.drop to 4", R"("drop": 4)", "1=5 3=6"},
      {"t,y\n1,5\n1,5\n3,6\n", "data.drop to 3", R"("drop": 3)", "1=5 3=6"},
      {"y\nsee below\n5\n6\n", "data.drop to 2", R"("drop": 2)", "1=5 2=6"},
      {"t,y\n1,5\nmoved,to,Ayr\n3,6\n", "list its number in data.drop", R"("drop": [3])",
       "1=5 3=6"},
      {"t,y\n1,5\n\nYearly\nt,y\n2020,3\n", "data.skip to 3", R"("skip": 3)", "2020=3"},
      {"date,y\n03/04/2020,1\n04/04/2020,2\n", R"(data.dates to "day-first")",
       R"("dates": "day-first")", "2020-04-03=1 2020-04-04=2"},
      {"date,y\n03/04/20,1\n03/05/20,2\n", R"(or "month-first")", R"("dates": "month-first")",
       "2020-03-04=1 2020-03-05=2"},
      {"m,y\nJan-24,1\nJan-25,2\n", R"(data.dates to "month-year")", R"("dates": "month-year")",
       "2024-01-01=1 2025-01-01=2"},
      {"t,y\n3,6\n1,5\n", "data.sort to true", R"("sort": true)", "1=5 3=6"},
      {"day,age,y\nMon,1,5\nWed,3,6\n", "another column in data.time",
       R"("time": "age", "columns": "y")", "1=5 3=6"},
      {"ring,y\nB2019x,5\nA2011x,6\n", "If the column is no time, set data.time to null",
       R"("time": null)", "1=5 2=6", R"("columns": "y")"},
      {one_label, R"(data.where, as in {"site": "a"})", R"("where": {"site": "a"})", "1=5 2=6"},
      {one_label, R"(data.unit to "site")", R"("unit": "site")", "a: 1=5 2=6 b: 1=7 2=8"},
      {two_labels, R"(data.where, as in {"land": "N", "age": "young"})",
       R"("where": {"land": "N", "age": "young"})", "1=9 2=8"},
      {two_labels, R"(data.unit to "land" and data.where to {"age": "young"})",
       R"("unit": "land", "where": {"age": "young"})", "N: 1=9 2=8 S: 1=3 2=4"},
      {two_labels, R"(for each unit, which column "age")", R"("where": {"age": "young"})",
       "N: 1=9 2=8 S: 1=3 2=4", R"("unit": "land")"},
      {stacked, R"(data.frequency, as to "month")", R"("frequency": "month")",
       "2020-01-01=1 2020-02-01=2 2020-03-01=3"},
      {stacked, "2 quarters", R"("frequency": "quarter")", "2020-01-01=7 2020-04-01=8",
       R"("sort": true)"},
      {stacked, "1 year", R"("frequency": "year")", "2020=9"},
      {"cum\n1\n2\n3\n4\n5\n6\n7\n8\n9\n12\n", R"(data.transform to "increments")",
       R"("transform": "increments")", "1=NaN 2=1 3=1 4=1 5=1 6=1 7=1 8=1 9=1 10=3"}};
}

std::string said_of(const std::string& table, const std::string& json, const Words& accepts = {}) {
  try {
    return join(read_bytes(table, json, false, accepts).warnings);
  } catch (const InputError& error) {
    return error.what();
  }
}

void check_advice(const Advice& advice, const std::string& before, const Words& accepts = {}) {
  INFO(advice.table, advice.words);
  const std::string said = said_of(advice.table, "{" + before + "}", accepts);
  CHECK_MESSAGE(has_text(said, advice.words), said);
  const std::string json =
      "{" + advice.given + (advice.given.empty() ? "" : ", ") + advice.follow + "}";
  REQUIRE(said_of(advice.table, json, accepts) == "");
  CHECK(series_text(read_bytes(advice.table, json, false, accepts)) == advice.series);
}

}  // namespace

TEST_CASE("the option that a message suggests gives the right series") {
  for (const Advice& advice : all_advice()) check_advice(advice, advice.given);
}

TEST_CASE("so does one that a message asks to change or to remove") {
  check_advice({"t,y\n3,6\n1,5\n", "name it in data.time, and set data.sort",
                R"("time": "t", "sort": true)", "1=5 3=6"},
               R"("time": null)");
  check_advice({"year,week,y\n2014,52,5\n2014,53,6\n", "set data.weeks", R"("weeks": "mmwr")",
                "2014-12-21=5 2014-12-28=6"},
               R"("weeks": "iso")");
  check_advice({"t,y\n1,5\n", "data.frequency", "", "1=5"}, R"("frequency": "month")");
  check_advice({"y\n5\n6\n", "Remove data.transpose", "", "1=5 2=6"}, R"("transpose": true)");
  check_advice({"t;y\n1,5;5\n2;6\n", "set data.separator", R"("separator": ";")", "1.5=5 2=6"},
               R"("separator": ",", "header": true)");
  check_advice({"2024\n1,5\n2,6\n3,7\n", "data.skip to pass over titles", R"("skip": 1)",
                "1=5 2=6 3=7", R"("separator": ",")"},
               R"("separator": ",")");
}

TEST_CASE("so does the advice on replicates") {
  const std::string y = R"("columns": "y")";
  check_advice(
      {one_label, "data.replicates to true", R"("replicates": true)", "1=5 1=7 2=6 2=8", y}, y,
      {"replicates"});
  check_advice(
      {"t,y\n1,5\n1,5\n2,6\n", "data.replicates to true", R"("replicates": true)", "1=5 1=5 2=6"},
      "", {"replicates"});
}

TEST_CASE("no message about a time that is out of order or unreadable advises numbering the rows") {
  for (const char* table : {"t,y\n2,1\n1,1\n", "t,y\n1,1\n1,2\n", "date,y\nsoon,1\nlater,2\n"}) {
    const std::string said = said_of(table, "{}");
    CHECK(has_text(said, "line"));
    CHECK_FALSE(has_text(said, "null"));
  }
}

}  // namespace plait::test
