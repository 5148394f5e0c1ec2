#include <fmt/format.h>

#include "framework/job/readers_of.hpp"
#include "tests/support/reading.hpp"

namespace plait::test {

TEST_CASE("genotypes are the same in every layout") {
  const Numbers alleles = {10, 12, gap, 7, 12, 12, 7, 8};
  for (const auto& [file, text] : std::vector<std::pair<std::string, std::string>>{
           {"a.str", "ann 1 10 -9\nann 1 12 7\nbob 2 12 7\nbob 2 12 8\n\n"},
           {"a.txt", "ann\t1\t0\t10\t-9\nann\t1\t0\t12\t7\nbob\t2\t0\t12\t7\nbob\t2\t0\t12\t8"},
           {"a.STR", "ann 10 12 -9 7\nbob 12 12 7 8\n"},
           {"a.str", "ann 1 10 12 -9 7\nbob 1 12 12 7 8\n"},
           {"a.str", "p q\nann 1 1 10 12 -9 7\nbob 1 1 12 12 7 8\n"},
           {"a.csv", "id,pop,p1,p2,q1,q2\nann,1,10,12,NA,7\nbob,2,12,12,7,8\n"},
           {"a.csv", "cat;p;q\nann;10/12;-9/7\nbob;12/12;7/8\n"}}) {
    INFO(text);
    const auto content = read_bytes(text, R"({"file": ")" + file + "\"}");
    CHECK(observed(content) == alleles);
    CHECK(content.columns.size() == 4);
    CHECK(content.time_labels == Words{"ann", "bob"});
  }
  const std::string bare = "10 -9\n12 7\n12 7\n12 8\n";
  refuses(bare, {"data.rows_per_individual"}, R"({"format": "structure"})");
  CHECK(observed(read_bytes(bare, R"({"format": "structure", "rows_per_individual": 2})")) ==
        alleles);
  CHECK(observed(read_bytes("a,b,c,d\n10,12,0,7\n12,12,7,8\n",
                            R"({"format": "genotypes", "missing": 0})")) == alleles);
}

TEST_CASE("faulty genotypes are refused by their line") {
  const std::string structure = R"({"format": "structure"})";
  refuses("a 1 2\na 2 3\nb 1\nb 2 2\n", {"line 3", "2 cells"}, structure);
  refuses("a 1\na 2 3\nb 1 1\nb 2 2\n", {"line 1", "2 cells"}, structure);
  refuses("a 1 2\na 2 3\nb 1 1\nc 2 2\nc 1 2\n", {"line 3", "one row"}, structure);
  refuses("a 1 2\na 2 3\nb 1 x\nb 2 2\n", {"line 3, column 3", "not an allele"}, structure);
  refuses("id,p,q\na,1/2,1/1\nb,1,2/2\n", {"line 3", "two alleles"});
  refuses("id,p\na,1/2\n", {R"(has no column "site")"}, R"({"unit": "site"})");
  std::string flagged;
  for (int k = 0; k < 12; ++k) flagged += fmt::format("cat{} {} 1 {} 7\n", k, k / 6, 7 + k % 2);
  refuses(flagged, {"column 2", "data.leading_columns"}, structure);
  CHECK(read_bytes(flagged, R"({"format": "structure", "leading_columns": 3})").columns.size() ==
        2);
}

TEST_CASE("STRUCTURE files from PLINK, with flags, or of another ploidy") {
  const char* const structure = R"({"format": "structure"})";
  CHECK(observed(read_bytes("s1 s2\n-1 40\nann 1 1 2 0 0\nbob 2 2 2 1 1\n", structure)) ==
        Numbers{1, 2, gap, gap, 2, 2, 1, 1});
  refuses("ann 1\nann 2\nann 1\nann 3\nbob 1\nbob 1\nbob 2\nbob 2\n", {"ploidy of 4"}, structure);
  std::string flagged;
  for (int k = 0; k < 12; ++k)
    flagged += "i" + std::to_string(k) + " " + std::to_string(k % 3 + 1) + " 1 4 7\n";
  refuses(flagged, {"column 2", "data.leading_columns"}, structure);
  CHECK(observed(read_bytes("ann 3 5\nbob 4 -9\n",
                            R"({"format": "structure", "ploidy": 1, "leading_columns": 1})")) ==
        Numbers{3, gap, 5, gap, 4, gap, gap, gap});
  refuses("ann 3 5\n", {"data.ploidy: only haploids (1) and diploids (2)"}, R"({"ploidy": 4})");
  refuses("y\n3\n5\n", {"data.ploidy: haploids are read from STRUCTURE"}, R"({"ploidy": 1})");
  CHECK(observed(read_bytes("y\n3\n5\n", R"({"ploidy": 2})")) == Numbers{3, 5});
}

TEST_CASE("the public sequence and genotypes have their known sizes") {
  for (const auto& [name, rows, columns] :
       std::vector<std::tuple<std::string, std::size_t, std::size_t>>{
           {"lambda_NC_001416.fa", 48502, 1},
           {"microbov.str", 704, 60},
           {"nancycats.str", 237, 18}}) {
    const auto file = reference_data(name);
    if (!file) return;
    host::DataOptions options = {.file = *file, .readers = host::readers_of(registry())};
    options.model_takes_labels = true;
    const auto series = host::read_series(options);
    CHECK(series->data().rows.size() == rows);
    CHECK(series->data().columns.size() == columns);
  }
}

}  // namespace plait::test
