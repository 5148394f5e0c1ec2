#include <fmt/format.h>

#include <algorithm>

#include "plait/toolkit/text/dates.hpp"
#include "tests/support/reading.hpp"

namespace plait::test {
namespace {

std::string utf16(const std::string& latin, bool little) {
  std::string bytes = little ? "\xFF\xFE" : "\xFE\xFF";
  for (const char letter : latin)
    bytes += little ? std::string{letter, '\0'} : std::string{'\0', letter};
  return bytes;
}

/// One way of saving a table, drawn at random.
struct Habits {
  explicit Habits(Random& random) : random_(random) {}

  std::string pick(const Words& choices) { return choices[random_.below(choices.size())]; }
  bool chance() { return random_.below(3) == 0; }

  std::string save(const std::vector<Words>& rows) {
    const std::string separator = pick({",", ";", "\t", " ", "  ", ", ", "|"});
    const bool spaces = separator[0] == ' ';
    const std::string end = pick({"\n", "\r\n", "\r"});
    const std::string missing = spaces ? "NA" : pick({"NA", "NaN", "", "n/a"});
    const bool quotes = chance();
    const bool commas = chance() && (quotes || separator[0] != ',');
    const bool row_names = chance() && !spaces;
    std::string text =
        pick({"", "# saved, by hand" + end, "Prices of the day" + end + end, "Caf\xE9" + end});
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (row_names) text.append(row == 0 ? "\"\"" : std::to_string(row)).append(separator);
      for (std::size_t k = 0; k < rows[row].size(); ++k) {
        std::string cell = rows[row][k].empty() ? missing : rows[row][k];
        if (commas) std::replace(cell.begin(), cell.end(), '.', ',');
        if (row == 0 && chance()) cell[0] = static_cast<char>(std::toupper(cell[0]));
        text.append(k > 0 ? separator : "").append(quotes ? fmt::format("\"{}\"", cell) : cell);
      }
      text.append(end).append(chance() ? end : "");
    }
    return chance() ? utf16(text, chance()) : text;
  }

 private:
  Random& random_;
};

}  // namespace

TEST_CASE("property: however a table is saved it gives the same series") {
  Random random = random_for("tables");
  for (int trial = 0; trial < 1000; ++trial) {
    const std::size_t width = 1 + random.below(3);
    const bool dates = random.below(2) == 0;
    std::vector<Words> rows = {{"date", "price", "volume", "z"}};
    rows[0].resize(1 + width);
    Numbers times, values;
    for (std::size_t left = 1 + random.below(8); left > 0; --left) {
      times.push_back((times.empty() ? 18000 : times.back()) +
                      static_cast<double>(1 + random.below(40)));
      Words& row = rows.emplace_back(
          Words{dates ? iso_date(times.back()) : fmt::format("{}", times.back())});
      for (std::size_t k = 0; k < width; ++k) {
        values.push_back(random.below(6) == 0 ? gap : std::round(1e4 * random.normal()) / 100);
        row.push_back(values.back() == gap ? "" : fmt::format("{}", values.back()));
      }
    }
    const std::string bytes = Habits(random).save(rows);
    std::string shown = bytes;
    std::erase(shown, '\0');
    INFO(shown);
    const auto content = read_bytes(bytes);
    REQUIRE(content.times == times);
    REQUIRE(observed(content) == values);
  }
}

TEST_CASE("property: a stray word in a row is reported on its line and never skipped") {
  Random random = random_for("stray");
  for (int trial = 0; trial < 200; ++trial) {
    const bool timed = random.below(2) == 0;
    const std::size_t rows = 3 + random.below(5);
    const std::size_t stray = random.below(rows);
    std::string text = timed ? "t,y\n" : "y\n";
    for (std::size_t row = 0; row < rows; ++row) {
      text += fmt::format("{}{}\n", timed ? fmt::format("{},", row) : "",
                          row == stray ? "high" : "0.5");
    }
    refuses(text, {fmt::format("line {},", stray + 2), "high"});
  }
}

TEST_CASE("the habits of R and pandas and NumPy and Excel are understood") {
  for (const char* text :
       {"y\n1.5\n\n-2\n", "1.5\nNA\n-2", "\xEF\xBB\xBFy\r\r\n1.5\r\r\n\"\"\r\r\n-2\r\r\n",
        "y\n1,5\n\n-2\n", "Daily returns\ny\n1.5\n#N/A\n-2\n\n\n",
        "\"y\"\n\"1\" 1.5\n\"2\" NA\n\"3\" -2\n", "\"\",\"x\"\n\"1\",1.5\n\"2\",NA\n\"3\",-2\n",
        ",0\n0,1.5\n1,\n2,-2\n", "X,y\n1,1.5\n2,.\n3,-2\n", "# t y\n1 1.5\n2 nan\n3 -2\n",
        "1,1.5\n2,\n3,-2\n", "sep=;\nt;y;\n1;1,5;\n2;;\n;;\n3;\u22122;\n;;\n",
        "Report,\nExported,2024-01-01\n,\nt,y\n1,1.5\n2,\n3,-2\n", "t,y\n1,1.5,\n2,,\n3,-2,\n"}) {
    INFO(std::string(text));
    const auto content = read_bytes(text);
    CHECK(observed(content) == Numbers{1.5, gap, -2});
    CHECK(content.times == Numbers{1, 2, 3});
  }
  CHECK(observed(read_bytes("t a b\n1 1,5 NA\n2 2,5 3,5\n")) == Numbers{1.5, gap, 2.5, 3.5});
  CHECK(observed(read_bytes("a,b\n1,2\n,\n3,4\n")) == Numbers{1, 2, gap, gap, 3, 4});
  CHECK(observed(read_bytes("t,In Bed \n1,3\n", R"({"columns": "in_bed"})")) == Numbers{3});
  CHECK(observed(read_bytes("caf\xE9,\x80\n1,3\n", R"({"columns": "\u20ac"})")) == Numbers{3});
  CHECK(observed(read_bytes("t;y\n1;1.234,5\n2;2.000\n")) == Numbers{1234.5, 2000});
  CHECK(observed(read_bytes("y\n-999.0\n2\n", R"({"missing": -999})")) == Numbers{gap, 2});
}

TEST_CASE("dates in any form give the same times") {
  for (const char* rows :
       {"2024-01-02|2024-01-13", "02/01/2024|13/01/2024", "1/2/2024|1/13/2024",
        "2.1.2024|13.1.2024", "2 Jan 2024|13-Jan-24", "January 2, 2024|Jan 13 2024",
        "20240102|20240113", "2024/01/02 12:00 AM|2024-01-13T01:00:00+01:00"}) {
    const std::string both = rows;
    const auto content = read_bytes(fmt::format(
        "date;y\n{};1\n{};2\n", both.substr(0, both.find('|')), both.substr(both.find('|') + 1)));
    INFO(both);
    CHECK(content.times == Numbers{19724, 19735});
    CHECK(content.time_labels == Words{"2024-01-02", "2024-01-13"});
  }
  CHECK(read_bytes("when,y\n1969Q4,1\n1970-02,2\n1970-02-01 18:00,3\n").times ==
        Numbers{-92, 31, 31.75});
}

TEST_CASE("what could be read two ways is refused with the option that settles it") {
  const std::string thousands = "t,y\n1,7\n2,\"1,234\"\n";
  refuses(thousands, {R"(my.csv, line 3, column "y")", "data.decimal"});
  CHECK(observed(read_bytes(thousands, R"({"decimal": "."})")) == Numbers{7, 1234});
  CHECK(observed(read_bytes(thousands, R"({"decimal": ","})")) == Numbers{7, 1.234});
  refuses("y\n987\n1,234\n", {"line 3", "data.decimal"});
  refuses("t;y\n1;987\n2;1.234\n", {"line 3", "data.decimal"});
  refuses("t;y\n1;0,5\n2;0.5\n", {"line 3", "one mark"});
  refuses("7,5\n2,25\n", {"line 1", "data.decimal", "data.separator"});
  refuses("t,y\n1,2,5\n2,3,7\n", {"line 2", "3 cells"});
  const std::string dates = "date,y\n03/04/2020,1\n04/04/2020,2\n";
  refuses(dates, {R"(line 2, column "date")", "data.dates"});
  CHECK(read_bytes(dates, R"({"dates": "month-first"})").time_labels[0] == "2020-03-04");
  refuses("date,y\n20/01/13,1\n", {"two digits", "data.dates"});
  refuses("date,y\n2023-02-28,1\n2023-02-29,2\n", {"line 3", "not a date"});
  const std::string backwards = "t,y\n2,20\n1,10\n";
  refuses(backwards, {R"(line 3, column "t")", "data.sort"});
  CHECK(observed(read_bytes(backwards, R"({"sort": true})")) == Numbers{10, 20});
  CHECK(observed(read_bytes(backwards, R"({"time": null})")) == Numbers{20, 10});
  refuses("t,y\n1,1\n2,2\n1,3\n", {"line 4", "line 2", "data.drop"}, R"({"sort": true})");
  refuses("t,y\n1,\"2\"3\n", {"line 2"});
  refuses("t,y\n1,2\n2,\"3\n", {"line 3", "never closed"});
  refuses("PK\x03\x04rest", {"spreadsheet"});
}

TEST_CASE("prices become returns") {
  const std::string prices =
      "date,p,z\n2024-01-01,100,1\n2024-01-02,110,2\n2024-01-03,99,3\n2024-01-04,,4\n";
  const auto with = [&](const std::string& options) {
    return read_bytes(prices, R"({"covariates": "z", )" + options + "}");
  };
  const auto differences = with(R"("transform": "difference", "scale": 2, "demean": true)");
  CHECK(observed(differences) == Numbers{21, -21, gap});
  CHECK(differences.covariates == Numbers{2, 3, 4});
  CHECK(differences.time_labels[0] == "2024-01-02");
  CHECK(with(R"("transform": "log-return", "scale": 100)").observations[1] ==
        doctest::Approx(-10.536051565782628));
  CHECK(with(R"("transform": "log")").observations[0] == doctest::Approx(4.605170185988092));
  refuses("y\n1\n0\n", {"line 3", "not positive"}, R"({"transform": "log-return"})");
  refuses("y\n1\n", {"two rows"}, R"({"transform": "difference"})");
}

TEST_CASE("words are labels only for a model that takes them") {
  const std::string weather = "t,sky\n1,wet\n2,dry\n3,NA\n4,very wet\n";
  const auto content = read_bytes(weather, "{}", true);
  CHECK(content.labels == Words{"dry", "very wet", "wet"});
  CHECK(observed(content) == Numbers{2, 0, gap, 1});
  CHECK(observed(read_bytes("sky\nwet\n\ndry\n", "{}", true)) == Numbers{1, gap, 0});
  CHECK(observed(read_bytes("H\nT\nH\n", "{}", true)) == Numbers{0, 1, 0});
  CHECK(observed(read_bytes("H,\nT,\nH,\n", "{}", true)) == Numbers{0, 1, 0});
  CHECK(read_bytes("y\n3\n1\n", "{}", true).labels.empty());
  refuses(weather, {"line 2", "wet"});
  refuses("y\n1\ntwo\n3\n", {"line 3", "two"}, "{}", true);
  refuses("y\none\n2\n3\n", {"line 2", "one"}, "{}", true);
}

}  // namespace plait::test
