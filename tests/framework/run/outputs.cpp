// Checkpoints, the report and the comparison, on results that are made up to suit each test.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include "framework/checkpoint/fields.hpp"
#include "framework/output/comparison.hpp"
#include "framework/output/csv.hpp"
#include "framework/report/report.hpp"
#include "framework/support/checksum.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/support/rig.hpp"

namespace plait::test {
namespace {

using namespace std::string_literals;

std::vector<double> normals(std::size_t count, Random& random, double mean = 0, double sd = 1) {
  std::vector<double> values(count);
  for (double& value : values) value = mean + sd * random.normal();
  return values;
}

host::Outputs with_draws(const host::Chains& chains) {
  host::Outputs outputs = {
      .draws = {{{"x"}}, {chains}, std::vector(chains.size(), chains[0].size())}};
  outputs.summary = host::summarise(outputs.draws, false);
  return outputs;
}

std::string report_of(const host::Outputs& outputs) {
  const Sandbox folder;
  host::write_report(folder.path(), outputs, nullptr);
  return folder.read("report.html");
}

}  // namespace

TEST_CASE("fields have the documented bytes and any damage to them is noticed") {
  CHECK(host::checksum("6789", host::checksum("12345")) == 0x995dc9bbdf1939fa);
  const std::string bytes = host::FieldWriter::to_bytes([](host::FieldWriter& writer) {
    writer.number("a", 2);
    writer.text("b", "hi");
  });
  const std::string one = "\1\0\0\0\0\0\0\0"s;
  const std::string body =
      fmt::format("n{0}a{0}{1}t{0}b{0}{2}hi", one, "\0\0\0\0\0\0\0\x40"s, "\2\0\0\0\0\0\0\0"s);
  CHECK(bytes == sealed("plait-checkpoint 1\n" + body));
  CHECK(host::Fields(bytes).number("a") == 2);
  CHECK(host::Fields(bytes).text("b") == "hi");
  for (std::size_t k = 0; k < bytes.size(); ++k) {
    std::string flipped = bytes;
    flipped[k] ^= 4;
    CHECK_THROWS_AS(host::Fields{flipped}, host::Damaged);
    CHECK_THROWS_AS(host::Fields{bytes.substr(0, k)}, host::Damaged);
  }
  CHECK(has_text(input_error([&] { return host::Fields(sealed("plait-checkpoint 2\n" + body)); }),
                 "Upgrade"));
}

TEST_CASE("a chain's memory grows with its draws only by their columns") {
  const Rig rig(R"({"model": "toy-gaussian"})", "y\n1\n2\n");
  const host::RowRecord::Content row = {
      .parameters = {0.8, 0.9}, .columns = {{"c"}}, .column_values = {1}, .states = {1, 2}};
  host::ChainResults results;
  const auto bytes_at = [&](std::size_t rows) {
    while (results.rows < rows) results.add(row, rig.problem());
    return host::FieldWriter::to_bytes([&](host::FieldWriter& writer) { results.save(writer); })
        .size();
  };
  const std::size_t early = bytes_at(4096);
  CHECK(bytes_at(65536) - early == (65536 - 4096) * sizeof(double));
}

TEST_CASE("a sampler's table cannot replace one of the host's files or leave the folder") {
  const Rig rig(R"({"model": "toy-gaussian"})", "y\n1\n2\n");
  const auto record = [&](const std::string& name) {
    host::ChainResults().add({.tables = {{name, {"x"}, {1, 2}}}}, rig.problem());
  };
  CHECK_NOTHROW(record("curve"));
  for (const char* name : {"", "draws", "states", "last_states", "forecast", "../curve"}) {
    CHECK_THROWS_WITH(record(name), doctest::Contains("bad name"));
  }
}

TEST_CASE("CSV text is never a formula and numbers keep every digit") {
  host::CsvWriter csv;
  csv << "=1+1" << "-2" << "-x,y" << "<script>" << 100000.0 << 0.1 + 0.2 << -infinity;
  CHECK(csv.text() == "'=1+1,-2,\"'-x,y\",<script>,100000,0.30000000000000004,-Inf");
}

TEST_CASE("the verdict follows the diagnostics") {
  Random random = random_for("verdict");
  const auto verdict = [&](std::size_t draws, double shift) {
    return report_of(with_draws({normals(draws, random), normals(draws, random, shift)}));
  };
  CHECK(has_text(verdict(4000, 0), "no sign of trouble"));
  CHECK(has_text(verdict(4000, 1), "The chains disagree."));
  CHECK(has_text(verdict(3, 0), "cannot be judged"));
}

TEST_CASE("the report of a huge and hostile run is small and inert") {
  Random random = random_for("huge");
  const std::string name = "<script>" + std::string(500, '"');
  host::Outputs outputs;
  outputs.draws.lengths.assign(9, 1200);
  const host::Chains chains(9, normals(1200, random));
  const host::Diagnostics diagnostics = host::diagnose(chains);
  for (int k = 0; k < 500; ++k) {
    outputs.draws.variables.push_back({name, k % 2 == 0});
    outputs.draws.values.push_back(chains);
    outputs.summary.lines.push_back({outputs.draws.variables.back(), diagnostics});
    outputs.summary.messages.warnings.push_back(name);
    outputs.summary.messages.notes.emplace_back(name, name);
  }
  outputs.draws.values[0][0] = std::vector(1200, -infinity);
  outputs.draws.values[2] = host::Chains(9, std::vector(1200, not_a_number));
  outputs.draws.values[4] = host::Chains(9, std::vector(1200, 1.7e308));
  outputs.states = {std::vector(2000, name), std::vector(13, name), {}};
  for (const std::string column : {"mean", "sd", "q05", "q95", "a", "b", "c", "d", "e", "f", "g"}) {
    outputs.states.columns.push_back({column, {}, normals(26000, random)});
  }
  outputs.tables.assign(7, {name, std::vector(100, name), normals(10000, random)});
  outputs.tables[0] = {"curve", {"x", name}, {1, 5, 2, 7, 3, 6}};
  const std::string page = report_of(outputs);
  CHECK(page.size() < 5'000'000);
  CHECK_FALSE(has_text(page, "<script"));
  CHECK_FALSE(has_text(page, "http:"));
  CHECK(has_text(page, "class=\"cells"));
  CHECK(has_text(page, "class=\"marks"));
}

TEST_CASE("compare tells a shifted or a wider posterior from the same one") {
  Random random = random_for("compare");
  const host::Chains first = {normals(2000, random), normals(2000, random)};
  const auto against = [&](double shift, double stretch) {
    host::Chains second = first;
    for (auto& chain : second) {
      for (double& value : chain) value = shift + stretch * value;
    }
    return host::compare_runs({{"one", with_draws(first)}, {"other", with_draws(second)}});
  };
  CHECK(has_text(against(0.03, 1), "The posteriors agree"));
  CHECK(has_text(against(0.15, 1), "DIFFER. The largest gap is"));
  CHECK(has_text(against(0, 1.2), "the spread of x"));
  CHECK(has_text(against(0, 1.2), "DIFFER"));
  const host::Outputs brief = with_draws({normals(10, random), normals(10, random)});
  CHECK(has_text(host::compare_runs({{"one", with_draws(first)}, {"other", brief}}), "too early"));
}

TEST_CASE("property: the fuzzers' corpus and its mutations are read or refused and never crash") {
  Random random = random_for("mutations");
  for (const auto& [name, target] : fuzz_targets()) {
    std::size_t accepted = 0;
    for (const auto& file : fs::directory_iterator(source_folder() / "tests/fuzz/corpus" / name)) {
      const std::string bytes = host::read_file(file.path());
      INFO(file.path().string());
      accepted += target(bytes, registry()) ? 1 : 0;
      for (int trial = 0; trial < 100; ++trial) {
        std::string changed = bytes;
        changed.replace(random.below(bytes.size()), random.below(3), bytes,
                        random.below(bytes.size()), random.below(3));
        CHECK_NOTHROW(target(changed, registry()));
      }
    }
    CHECK_MESSAGE(accepted > 0, name);
  }
}

}  // namespace plait::test
