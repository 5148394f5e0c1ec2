#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "tests/framework/data/reading.hpp"

namespace plait::test {

host::Series::Content read_bytes(const std::string& bytes, const std::string& json, bool labels) {
  host::DataOptions options = host::parse_data_options(host::parse_json(json), "");
  if (options.file.empty()) options.file = "my.csv";
  options.model_takes_labels = labels;
  host::Series::Content content = host::parse_series(bytes, options);
  // The options that a run writes down must read the same series.
  options = host::parse_data_options(host::to_json(content.source), "");
  options.model_takes_labels = labels;
  const host::Series::Content again = host::parse_series(bytes, options);
  CHECK(observed(again) == observed(content));
  CHECK(again.times == content.times);
  return content;
}

TEST_CASE("FASTA gives a row for each base") {
  const auto dna =
      read_bytes("; old comment\n>one phage\nACgt\r\nNu-\n\n", R"({"file": "x.fa"})", true);
  CHECK(dna.labels == Words{"A", "C", "G", "T"});
  CHECK(observed(dna) == Numbers{0, 1, 2, 3, gap, 3, gap});
  CHECK(dna.times.back() == 7);
  const std::string two = ">a\nAC\n>b second\nGT\n";
  refuses(two, {"line 3", "data.sequence"}, "{}", true);
  CHECK(observed(read_bytes(two, R"({"sequence": "b"})", true)) == Numbers{2, 3});
  CHECK(observed(read_bytes("GATT\n", R"({"format": "fasta"})", true)) == Numbers{2, 0, 3, 3});
  refuses(">a\nAC\nA7\n", {"line 3, column 2"}, "{}", true);
  refuses(">a\nMEEPQSDPSVEPPLSQ\n", {"protein"}, "{}", true);
  refuses(">a\nAC\n", {"observes numbers"});
  refuses(">a\nAC\n", {"for numbers"}, R"({"demean": true})", true);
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
  std::string flagged;
  for (int k = 0; k < 12; ++k) flagged += fmt::format("cat{} {} 1 {} 7\n", k, k / 6, 7 + k % 2);
  refuses(flagged, {"column 2", "data.leading_columns"}, structure);
  CHECK(read_bytes(flagged, R"({"format": "structure", "leading_columns": 3})").columns.size() ==
        2);
}

TEST_CASE("the public sequence and genotypes have their known sizes") {
  for (const auto& [name, rows, columns] :
       std::vector<std::tuple<std::string, std::size_t, std::size_t>>{
           {"lambda_NC_001416.fa", 48502, 1},
           {"microbov.str", 704, 60},
           {"nancycats.str", 237, 18}}) {
    const auto file = reference_data(name);
    if (!file) return;
    const auto series = host::read_series({.file = *file, .model_takes_labels = true});
    CHECK(series->data().rows.size() == rows);
    CHECK(series->data().columns.size() == columns);
  }
}

}  // namespace plait::test
