#include <fmt/format.h>

#include "tests/support/reading.hpp"

namespace plait::test {
namespace {

std::string gzipped(const std::string& commands) {
  const Sandbox::Result result = Sandbox().shell(commands);
  REQUIRE(result.status == 0);
  return result.out;
}

}  // namespace

TEST_CASE("gzip files") {
  const std::string packed = gzipped("printf 't,y\\n1,5\\n' | gzip; echo 2,6 | gzip");
  CHECK(observed(read_bytes(packed)) == Numbers{5, 6});
  refuses(packed.substr(0, packed.size() - 3), {"cut short"});
  const std::string zeros(64, '\0');
  CHECK(observed(read_bytes(packed + zeros)) == Numbers{5, 6});
  CHECK(observed(read_bytes(packed + zeros + gzipped("echo 3,7 | gzip"))) == Numbers{5, 6, 7});
  refuses(packed + zeros + "3,7\n", {"damaged"});
  const std::string member = gzipped("head -c 8388608 /dev/zero | gzip");
  refuses(join(Words(65, member), ""), {"limit of 512 MB"});
  CHECK(observed(read_bytes(gzipped("echo GAT | gzip"), R"({"file": "x.fa.gz"})", true)) ==
        Numbers{2, 0, 3});
}

TEST_CASE("Excel workbooks") {
  const std::string book = host::read_file(source_folder() / "tests/fixtures/data/book.xlsx");
  refuses(book, {"of Cases, Deaths in", "data.sheet"});
  refuses(book, {R"(Did you mean "Cases")"}, R"({"sheet": "Case"})");
  const auto content = read_bytes(book, R"({"sheet": "Cases"})");
  CHECK(content.columns == Words{"New cases", "Share"});
  CHECK(content.time_labels == Words{"2024-01-01", "2024-01-08", "2024-01-15"});
  CHECK(observed(content) == Numbers{3, 0.25, gap, 0.5, 6, 0.75});
  refuses(book, {R"(line 5, column "New cases")"},
          R"({"sheet": "Cases", "covariates": "New cases"})");
  refuses(book.substr(0, book.size() / 2), {"not a sound spreadsheet"});
  refuses("y\n1\n", {"data.sheet: my.csv is not an Excel workbook"}, R"({"sheet": 2020})");
}

TEST_CASE("standard input, tables of covariates and a forecast's covariates go through readers") {
  const Sandbox folder;
  folder.write("m.plait", R"(parameters { b ~ normal(0, 1) }
      covariates { z }
      initial { x ~ normal(0, 1) }
      transition { x ~ normal(b * z, 1) }
      observation { y ~ normal(x, 1) })");
  folder.write("past.csv", "t,y,z\n1,0.5,1\n2,0.1,2\n3,0.9,0\n");
  folder.write("next.csv", "t,z\n4,3\n");
  const auto forecast = [&](const std::string& ending, const std::string& covariates) {
    const Sandbox::Result result = folder.shell(fmt::format(
        "gzip -kf *.csv && plait run m.plait --data - {1} --seed 1 --draws 50 --out fit --force "
        "<past.csv{0} && plait forecast fit --steps 1 --covariates next.csv{0}",
        ending, covariates.empty() ? "" : "--set data.covariates.file=" + covariates + ending));
    REQUIRE_MESSAGE(result.status == 0, result.err);
    return folder.read("fit/forecast.csv");
  };
  CHECK(forecast(".gz", "") == forecast("", ""));
  CHECK(forecast(".gz", "past.csv") == forecast("", "past.csv"));
}

}  // namespace plait::test
