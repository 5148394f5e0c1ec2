// Model population-mixture, filter partition and sampler partition-pmmh.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>
#include <set>
#include <sstream>

#include "framework/support/files.hpp"
#include "plait/abi/filter.hpp"
#include "plait/abi/mixture.hpp"
#include "plait/abi/model.hpp"
#include "plait/abi/table_digest.hpp"
#include "tests/support/rig.hpp"

namespace plait::test {
namespace {

using Labels = std::vector<double>;

constexpr std::size_t individuals = 6;
constexpr const char* genotypes =
    "a1,a2,b1,b2,c1,c2\n"
    "1,1,10,12,7,7\n1,2,12,12,NA,7\n2,2,14,14,8,7\n1,1,10,10,NA,NA\n2,3,14,12,8,8\n3,3,14,NA,7,8\n";
constexpr const char* unknown_mixture = R"({"model": "population-mixture",
    "parameters": {"alpha": {"prior": "gamma", "shape": 3, "rate": 3}}})";
constexpr const char* fixed_mixture =
    R"({"model": "population-mixture", "parameters": {"alpha": 0.8, "lambda": 2}})";

std::vector<Labels> all_partitions() {
  std::vector<Labels> partitions = {{1}};
  while (partitions[0].size() < individuals) {
    std::vector<Labels> longer;
    for (const Labels& labels : partitions) {
      for (int label = 1; label <= std::ranges::max(labels) + 1; ++label) {
        longer.emplace_back(labels).push_back(label);
      }
    }
    partitions = longer;
  }
  return partitions;
}

/// Ewens's formula.
double partition_probability(const Labels& labels, double alpha) {
  double probability = std::tgamma(alpha) / std::tgamma(alpha + individuals);
  for (int label = 1; label <= std::ranges::max(labels); ++label) {
    probability *= alpha * std::tgamma(static_cast<double>(std::ranges::count(labels, label)));
  }
  return probability;
}

/// The Dirichlet-multinomial law of each group at each locus, all at once.
double genotype_probability(const Data& data, const Labels& labels, double lambda) {
  double log_probability = 0;
  for (std::size_t column = 0; column < data.columns.size(); column += 2) {
    std::set<double> alleles;
    std::map<double, double> copies;
    std::map<std::pair<double, double>, double> counts;
    for (const Row& row : data.rows) {
      for (const double allele : {row.y[column], row.y[column + 1]}) {
        if (std::isnan(allele)) continue;
        alleles.insert(allele);
        ++copies[labels[row.index]];
        ++counts[{labels[row.index], allele}];
      }
    }
    const double share = lambda / static_cast<double>(alleles.size());
    for (const auto& [group, count] : copies) {
      log_probability += std::lgamma(lambda) - std::lgamma(lambda + count);
    }
    for (const auto& [cell, count] : counts) {
      log_probability += std::lgamma(share + count) - std::lgamma(share);
    }
  }
  return std::exp(log_probability);
}

/// Whether each pair is together, and then whether there are one, two or three groups.
std::vector<double> features(const Labels& labels) {
  std::vector<double> values;
  for (std::size_t k = 0; k < individuals * individuals; ++k) {
    if (k % individuals >= k / individuals) continue;
    values.push_back(labels[k / individuals] == labels[k % individuals] ? 1 : 0);
  }
  for (const double groups : {1, 2, 3}) values.push_back(std::ranges::max(labels) == groups);
  return values;
}

/// Tallies beside the exact means of `features` and of whatever follows them.
class Comparison {
 public:
  void add_exact(double weight, const std::vector<double>& values) {
    exact_.resize(values.size());
    for (std::size_t k = 0; k < values.size(); ++k) exact_[k] += weight * values[k];
    total_ += weight;
  }
  double total() const { return total_; }

  void add_found(const std::vector<double>& values, double weight = 1) {
    found_.resize(values.size());
    for (std::size_t k = 0; k < values.size(); ++k) found_[k].add(weight * values[k]);
  }

  testing::Evidence evidence() const {
    testing::Evidence evidence;
    for (std::size_t k = 0; k < exact_.size(); ++k) {
      evidence.compare(fmt::format("feature {}", k), found_.at(k), exact_[k] / total_);
    }
    return evidence;
  }

 private:
  std::vector<double> exact_;
  std::vector<testing::Tally> found_;
  double total_ = 0;
};

/// The integral of a gamma density times `factor`, up to a constant, and the mean that goes with
/// it.
std::pair<double, double> integrate(double shape, double rate,
                                    const std::function<double(double)>& factor) {
  double total = 0;
  double sum = 0;
  for (int k = -30; k <= 20; ++k) {
    const double x = std::exp(0.2 * k);
    const double weight = std::pow(x, shape) * std::exp(-rate * x) * factor(x);
    total += weight;
    sum += weight * x;
  }
  return {total, sum / total};
}

/// Holds the outputs of many short runs against the enumerated posterior.
testing::Evidence check_sampler(const std::string& options, std::size_t draws = 1000) {
  const Rig rig(unknown_mixture, genotypes);
  Comparison comparison;
  for (const Labels& labels : all_partitions()) {
    const auto [prior, alpha] =
        integrate(3, 3, [&](double x) { return partition_probability(labels, x); });
    const auto [likelihood, lambda] = integrate(
        4, 1, [&](double x) { return genotype_probability(*rig.problem().data, labels, x); });
    std::vector<double> values = features(labels);
    values.insert(values.end(), {alpha, lambda});
    comparison.add_exact(prior * likelihood, values);
  }
  for (std::size_t repeat = 0; repeat < 100; ++repeat) {
    const Output output =
        rig.run(R"({"plugin": "partition-pmmh", )" + options + "}", {1, 200, draws}, repeat);
    std::vector<double> values;
    for (std::size_t k = 0; k < individuals * individuals; ++k) {
      if (k % individuals < k / individuals) values.push_back(output.tables.at("coassignment")[k]);
    }
    const std::vector<double>& groups = output.tables.at("populations");
    values.insert(values.end(),
                  {groups[1], groups[3], groups[5], output["alpha"].mean, output["lambda"].mean});
    comparison.add_found(values);
  }
  return comparison.evidence();
}

double joint_probability(const Rig& rig, const Labels& labels) {
  return partition_probability(labels, 0.8) * genotype_probability(*rig.problem().data, labels, 2);
}

class Tables final : public TableSink {
 public:
  void add(const Table& table) override { values.assign(table.values.begin(), table.values.end()); }
  std::vector<double> values;
};

std::vector<double> clustering(const Rig& rig, const std::vector<double>& together) {
  Tables sink;
  find<TableDigest>(*rig.problem().model)->digest({"coassignment", {}, together}, sink);
  return sink.values;
}

}  // namespace

TEST_CASE("the partition filter is exact with a particle for each partition") {
  Rig rig(fixed_mixture, genotypes);
  const auto filter = rig.make<Filter>(R"({"plugin": "partition", "particles": 52})");
  const Labels known = {1, 2, 2, 1, 3, 3};
  double all = 0;
  double agreeing = 0;
  REQUIRE(all_partitions().size() == 203);
  for (const Labels& labels : all_partitions()) {
    all += joint_probability(rig, labels);
    if (labels[4] == labels[5] && labels[4] != labels[1])
      agreeing += joint_probability(rig, labels);
  }
  Random random = random_for("exact");
  CHECK(filter->run({rig.parameters()}, random) == doctest::Approx(std::log(all)).epsilon(1e-12));
  find<SubsetPass>(*filter)->arrange(std::vector<Index>{4, 1, 5, 3, 0, 2}, 3, known);
  CHECK(filter->run({rig.parameters()}, random) ==
        doctest::Approx(std::log(agreeing)).epsilon(1e-12));
}

TEST_CASE("the partition filter is unbiased and its conditional form is invariant") {
  Rig rig(fixed_mixture, genotypes);
  const std::vector<Labels> partitions = all_partitions();
  Comparison exact;
  std::vector<double> sums;
  for (const Labels& labels : partitions) {
    exact.add_exact(joint_probability(rig, labels), features(labels));
    sums.push_back(exact.total());
  }
  Random random = random_for("partition");
  for (const int particles : {2, 3, 4}) {
    INFO(particles);
    const auto filter =
        rig.make<Filter>(fmt::format(R"({{"plugin": "partition", "particles": {}}})", particles));
    Comparison weighted = exact;
    Comparison unweighted = exact;
    Comparison conditional = exact;
    Labels labels(individuals);
    int moved = 0;
    for (int run = 0; run < 40000; ++run) {
      const double estimate =
          std::exp(filter->run({rig.parameters(), {}, PathMethod::trace}, random));
      filter->draw_path(random, labels);
      weighted.add_found(features(labels), estimate / exact.total());
      unweighted.add_found(features(labels));
      const auto place = std::ranges::lower_bound(sums, random.uniform() * exact.total());
      const Labels& start = partitions[static_cast<std::size_t>(place - sums.begin())];
      filter->run({rig.parameters(), start, PathMethod::trace}, random);
      filter->draw_path(random, labels);
      conditional.add_found(features(labels));
      moved += labels == start ? 0 : 1;
    }
    CHECK_EVIDENCE(weighted.evidence());
    CHECK_EVIDENCE(conditional.evidence());
    CHECK(moved > 10000);
    // A conditional pass that lost its reference would give these.
    if (particles == 2) CHECK_REJECTED(unweighted.evidence());
  }
}

TEST_CASE("partition-pmmh matches the enumerated posterior with and without a subset") {
  CHECK_EVIDENCE(check_sampler(R"("particles": 2, "subset": 0)"));
  CHECK_EVIDENCE(check_sampler(R"("particles": 2, "subset": 2)"));
  CHECK_EVIDENCE(check_sampler(R"("particles": 3)"));
}

TEST_CASE("the enumerated posterior rejects partition-pmmh as it was published") {
  // Its bias is small unless the subsets are large.
  CHECK_REJECTED(check_sampler(R"("particles": 2, "subset": 50, "as_published": true)", 5000));
}

TEST_CASE("partition-pmmh resumes exactly") {
  Rig rig(unknown_mixture, genotypes);
  CHECK(resumes_exactly(rig, R"({"plugin": "partition-pmmh", "particles": 2})"));
  CHECK(resumes_exactly(rig, R"({"plugin": "partition-pmmh", "particles": "auto", "subset": 0})"));
}

TEST_CASE("the point clustering of a population mixture joins those who are mostly together") {
  const Rig rig(fixed_mixture, "a,b\n1,1\n1,2\n2,2\n1,2\n");
  // The third is likely with the first, but more unlikely with the fourth.
  const std::vector<double> table = clustering(
      rig, {1, 0.25, 0.625, 0.75, 0.25, 1, 0.125, 0, 0.625, 0.125, 1, 0.25, 0.75, 0, 0.25, 1});
  CHECK(table == std::vector<double>{1, 1, 0.75, 2, 2, 0.75, 3, 3, 0.375, 4, 1, 0.75});
}

TEST_CASE("a population mixture says what is wrong with its data or its filter") {
  const auto error = [](const char* csv) { return input_error([&] { Rig(fixed_mixture, csv); }); };
  CHECK(has_text(error("a,b,c\n1,2,3\n"), "locus"));
  CHECK(has_text(error("a,b\n1,2\n1\n"), "line 3"));
  Rig rig(fixed_mixture, genotypes);
  Random random = random_for("bootstrap");
  CHECK(
      has_text(input_error([&] { rig.make<Filter>("bootstrap")->run({rig.parameters()}, random); }),
               "partition-pmmh"));
}

TEST_CASE("partition-pmmh parts African from French cattle") {
  const auto file = reference_data("microbov.str");
  if (!file) return;
  // Every twelfth animal. Each has two lines, which start with its name and its breed.
  std::istringstream lines(host::read_file(*file));
  std::string csv;
  for (int k = 0; k < 60; ++k) csv += fmt::format("a{}{}", k, k == 59 ? '\n' : ',');
  std::vector<bool> african;
  std::array<std::array<std::string, 32>, 2> words;
  for (int animal = 0; animal < 704; ++animal) {
    for (std::size_t k = 0; k < 64; ++k) lines >> words[k / 32][k % 32];
    if (animal % 12 != 0) continue;
    african.push_back(words[0][0].starts_with("AF"));
    for (std::size_t k = 0; k < 60; ++k) {
      const std::string& code = words[k % 2][2 + k / 2];
      csv += fmt::format("{}{}", code == "-9" ? "NA" : code, k == 59 ? '\n' : ',');
    }
  }
  const Rig rig(R"({"model": "population-mixture"})", csv);
  const std::vector<double> table =
      rig.run("partition-pmmh", {2, 150, 200}).tables.at("clustering");
  std::map<double, std::set<bool>> origins;
  for (std::size_t i = 0; i < african.size(); ++i) origins[table[3 * i + 1]].insert(african[i]);
  CHECK(origins.size() >= 2);
  CHECK(origins.size() <= 6);
  for (const auto& [population, found] : origins) CHECK(found.size() == 1);
}

}  // namespace plait::test
