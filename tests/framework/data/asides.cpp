// Lines that are not data, and marks that are no part of a value.
#include "tests/support/reading.hpp"

namespace plait::test {

TEST_CASE("lines of units, codes and widths under the header are passed over with a note") {
  for (const std::string line :
       {"Transform:,5,2", "20d,14n,10s", ",mm,°C", "UTC,m/s,%", "----,----,----",
        "CDID,AB12,CD34\nRelease date,14-01-2022,14-01-2022\nNotes,,"}) {
    INFO(line);
    const auto content = read_bytes("on,a,b\n" + line + "\n2024-01-01,1,2\n2024-01-03,3,4\n");
    CHECK(series_text(content) == "2024-01-01=1,2 2024-01-03=3,4");
    CHECK(has_text(notes_of(content), "line 2, \"" + line.substr(0, 4)));
  }
  CHECK(series_text(read_bytes("Keys,Values\nt,y\n0,5\n2,6\n")) == "0=5 2=6");
  CHECK(series_text(read_bytes("t,y\ns,mV\n0,5\n2,6\n")) == "0=5 2=6");
  CHECK(series_text(read_bytes("t,y\ns,mV\nDay 1,\nDay 2,6\n")) == "1=NaN 2=6");
  CHECK(series_text(read_bytes("a,b\nmm,kg\n1,2\n3,4\n")) == "1=1,2 2=3,4");
  CHECK(series_text(read_bytes(
            "Title,Rate\nCDID,XX\nRelease,14-01-2022\nNotes,\n2020,3\n2021,4\n2022,5\n2023,6\n")) ==
        "2020=3 2021=4 2022=5 2023=6");
}

TEST_CASE("a line that may be a row with a slip is never passed over") {
  refuses("t,y\nbaseline,4\n1,5\n2,6\n", {"line 2", "data.drop to 2"});
  refuses("date,y\n2024-13-01,4\n2024-01-02,5\n2024-01-03,6\n", {"line 2", "data.drop to 2"});
  refuses("date,y\n2024-01-01,4\nlater,5\n2024-01-03,6\n", {"line 3"});
  refuses("t,y\n1,5\n2,6\n,11\n", {"line 4", "data.drop to 4"});
  refuses("t,y\n1,low\n2,5\n3,6\n", {"line 2", "low"});
  refuses("a,b\n1,2\nlow,low\n3,4\n", {"line 3", "low"});
}

TEST_CASE("totals and repeated headers among the rows are passed over with a note") {
  for (const char* table : {"t,y\n1,5\n2,6\nTotal,11\n", "t,y\nAll years,11\n1,5\n2,6\n",
                            "t,y\n1,5\nSubtotal 1,5\n2,6\nMean,5.5\n", "t,y\n1,5\nt,y\n2,6\n",
                            "k,t,y\na,1,5\nb,2,6\nSum,,11\n", "k,y\na,5\nb,6\nGrand total,11\n"}) {
    INFO(std::string(table));
    const auto content = read_bytes(table, R"({"columns": "y"})");
    CHECK(series_text(content) == "1=5 2=6");
    CHECK(has_text(notes_of(content), "not data"));
  }
  const std::string woods =
      "wood,t,y\nAsh,1,5\nAsh,2,6\nAsh total,3,11\nElm,1,7\nElm,2,8\nTotal,6,26\n";
  CHECK(series_text(read_bytes(woods, R"({"unit": "wood"})")) == "Ash: 1=5 2=6 Elm: 1=7 2=8");
  CHECK(read_bytes(woods, R"({"unit": "wood", "tidy": false})").units.size() == 4);
  CHECK(series_text(read_bytes("age,t,y\ntotal,1,5\ntotal,2,6\nold,1,2\nold,2,3\n",
                               R"({"unit": "age"})")) == "total: 1=5 2=6 old: 1=2 2=3");
  CHECK(series_text(read_bytes("k,1992,1991,1990,Total\na,6,5,4,15\n", R"({"sort": true})")) ==
        "1990=4 1991=5 1992=6");
}

TEST_CASE("a value keeps its number when it has a flag") {
  const auto content = read_bytes(
      "unit,geo\\time\t2016 \t2017 \t2018 \t2019 \t2020 \nNR,AA\t4.1 \t4.4 b\t: c\t: \t5.3 ep\n");
  CHECK(series_text(content) == "2016=4.1 2017=4.4 2018=NaN 2019=NaN 2020=5.3");
  CHECK(has_text(notes_of(content), "flags on 2 values: b, ep"));
  CHECK(series_text(
            read_bytes("year;y\n2020;1,5*\n2021;2 (r)\n2022;..\n2023 [p];3 [p]\n2024;[x]\n")) ==
        "2020=1.5 2021=2 2022=NaN 2023=3 2024=NaN");
  CHECK(series_text(read_bytes("t,y\n1,-9 p\n2,3\n", R"({"missing": -9})")) == "1=NaN 2=3");
  CHECK(series_text(read_bytes("t,y\n1 min,5\n2 min,\n3 min,6 (e)\n")) == "1=5 2=NaN 3=6");
  refuses("t,y\n1,4\n2,5-\n", {"line 3", "negative"});
  for (const std::string scaled : {"5 k", "5 m", "5 bn", "5 us", "50p", "$5 b", "5 (m)"})
    refuses("t,y\n1,4\n2," + scaled + "\n", {"line 3", "data.flags"});
}

}  // namespace plait::test
