// The block filter, on a model in C++ that declares its places.
#include <doctest/doctest.h>

#include "plait/abi/likelihood.hpp"
#include "plait/abi/places.hpp"
#include "plait/testing/conformance.hpp"
#include "tests/support/ring.hpp"

namespace plait::test {
namespace {

constexpr const char* gappy_sites = "t,a,b,c\n1,0.9,-1.1,NA\n2,NA,NA,NA\n3,1.2,NA,-0.8\n";

std::string ring_job(double coupling, double sd = 1) {
  return fmt::format(R"({{"model": "ring", "parameters": {{"coupling": {}, "sd": {}}}}})", coupling,
                     sd);
}

std::string block_spec(const std::string& options) {
  return R"({"plugin": "block-filter", )" + options + "}";
}

/// The ring, but that each state is said to lie in the next place, whose data then resample it.
class MisplacedStates final : public Model, private Places {
 public:
  explicit MisplacedStates(const Model& ring)
      : ring_(ring), places_(*find<Places>(ring)), partition_(places_.partitions()[0]) {
    partition_.states = shifted_;
  }

  const void* extension(const char* wanted) const noexcept override {
    return std::string_view(wanted) == Places::id ? static_cast<const Places*>(this) : nullptr;
  }
  const ModelInfo& info() const override { return ring_.info(); }
  bool derive(View<double> values) const override { return ring_.derive(values); }
  void initial(const Parameters& at, const Row& row, const ConstBlock& noise,
               const Block& states) const override {
    ring_.initial(at, row, noise, states);
  }
  void transition(const Parameters& at, const Row& row, const ConstBlock& previous,
                  const ConstBlock& noise, const Block& states) const override {
    ring_.transition(at, row, previous, noise, states);
  }
  void observation_log_density(const Parameters& at, const Row& row, const ConstBlock& states,
                               double* logs) const override {
    ring_.observation_log_density(at, row, states, logs);
  }

 private:
  View<const Partition> partitions() const override { return {&partition_, 1}; }
  void place_log_densities(std::size_t partition, const Parameters& at, const Row& row,
                           const ConstBlock& states, const Block& logs) const override {
    places_.place_log_densities(partition, at, row, states, logs);
  }

  const Model& ring_;
  const Places& places_;
  Partition partition_;
  std::vector<std::size_t> shifted_ = {1, 2, 0};
};

/// By how much the log-likelihood falls short of the Kalman filter's, for each site and row.
double shortfall_on_ring(Rig& rig, const std::string& spec, Random& random) {
  const Pass pass = {.parameters = rig.parameters()};
  const Data& data = *rig.problem().data;
  const double exact = rig.make<Filter>("kalman")->run(pass, random);
  return (exact - rig.make<Filter>(spec)->run(pass, random)) /
         static_cast<double>(data.rows.size() * data.columns.size());
}

}  // namespace

TEST_CASE("without coupling the block filter is unbiased, and its paths are right") {
  constexpr std::size_t passes = 60000;
  Rig rig(ring_job(0), gappy_sites);
  const testing::GaussianAnswer answer(rig.problem(), rig.parameters());
  const Pass pass = {.parameters = rig.parameters(), .path = PathMethod::trace};
  Random random = random_for("independent blocks");
  for (const char* group : {"1", "2", R"([["c", "a"]])"}) {
    const auto filter =
        rig.make<Filter>(block_spec(fmt::format(R"("particles": 3, "group": {})", group)));
    CHECK(likelihood_kind(*filter) == LikelihoodKind::unbiased);
    CHECK_EVIDENCE(testing::check_free_pass(*filter, pass, answer, passes, random));
  }
  const MisplacedStates wrong(*rig.problem().model);
  Problem misplaced = rig.problem();
  misplaced.model = &wrong;
  CHECK_REJECTED(testing::check_free_pass(
      *rig.make<Filter>(block_spec(R"("particles": 3)"), misplaced), pass, answer, passes, random));
}

TEST_CASE("each block's factor is unbiased for its own exact likelihood") {
  Rig rig(ring_job(0), gappy_sites);
  std::vector<double> exact;
  for (const char* site :
       {"1,0.9\n2,NA\n3,1.2\n", "1,-1.1\n2,NA\n3,NA\n", "1,NA\n2,NA\n3,-0.8\n"}) {
    const Rig alone(ring_job(0), std::string("t,y\n") + site);
    exact.push_back(testing::GaussianAnswer(alone.problem(), alone.parameters()).log_likelihood());
  }
  const auto filter = rig.make<Filter>(block_spec(R"("particles": 2)"));
  Random random = random_for("factors of blocks");
  std::vector<testing::Tally> ratios(exact.size());
  for (int pass = 0; pass < 40000; ++pass) {
    filter->run({.parameters = rig.parameters()}, random);
    for (std::size_t k = 0; k < exact.size(); ++k)
      ratios[k].add(std::exp(find<LikelihoodFactors>(*filter)->log_factors()[k] - exact[k]));
  }
  testing::Evidence evidence;
  for (const testing::Tally& ratio : ratios) evidence.compare("a block's factor", ratio, 1);
  CHECK_EVIDENCE(evidence);
}

TEST_CASE("with coupling the block filter is approximate, unless one block holds everything") {
  Rig rig(ring_job(0.5), gappy_sites);
  const testing::GaussianAnswer answer(rig.problem(), rig.parameters());
  const Pass pass = {.parameters = rig.parameters(), .path = PathMethod::trace};
  Random random = random_for("coupled blocks");
  const auto apart = rig.make<Filter>(block_spec(R"("particles": 4)"));
  CHECK(likelihood_kind(*apart) == LikelihoodKind::approximate);
  CHECK_REJECTED(testing::check_free_pass(*apart, pass, answer, 60000, random));
  const auto whole = rig.make<Filter>(block_spec(R"("particles": 4, "group": 3)"));
  CHECK(likelihood_kind(*whole) == LikelihoodKind::unbiased);
  CHECK_EVIDENCE(testing::check_free_pass(*whole, pass, answer, 60000, random));
  const Output output = rig.run(R"({"plugin": "filter", "filter": "block-filter"})", {1, 0, 2});
  REQUIRE(output.warnings.size() == 1);
  CHECK(has_text(output.warnings[0], "approximate"));
}

TEST_CASE("on a ring the error for each site does not grow with their number") {
  Random random = random_for("errors on a ring");
  const auto shortfalls = [&](std::size_t sites, int series,
                              const std::vector<std::string>& specs) {
    std::vector<testing::Tally> tallies(specs.size());
    for (int k = 0; k < series; ++k) {
      Rig rig(ring_job(0.25), ring_csv({.sites = sites, .rows = 20}, {random()}));
      for (std::size_t j = 0; j < specs.size(); ++j)
        tallies[j].add(shortfall_on_ring(rig, specs[j], random));
    }
    return tallies;
  };
  const std::vector<std::string> specs = {block_spec(R"("particles": 1000)"),
                                          R"({"plugin": "bootstrap", "particles": 1000})"};
  const auto few = shortfalls(10, 100, specs);
  const auto many = shortfalls(100, 16, specs);
  const auto is_level = [&](std::size_t k) {
    testing::Evidence evidence;
    evidence.compare("the error with 100 sites", many[k].mean(),
                     std::hypot(many[k].standard_error(), few[k].standard_error()), few[k].mean());
    return evidence;
  };
  CHECK_EVIDENCE(is_level(0));
  CHECK_REJECTED(is_level(1));
}

TEST_CASE("on a ring the error for each site falls as the blocks grow") {
  Random random = random_for("larger blocks");
  testing::Tally fall;
  for (int series = 0; series < 100; ++series) {
    Rig rig(ring_job(0.36, 2.5),
            ring_csv({.sites = 24, .rows = 30, .coupling = 0.36, .sd = 2.5}, {random()}));
    fall.add(shortfall_on_ring(rig, block_spec(R"("particles": 1000)"), random) -
             shortfall_on_ring(rig, block_spec(R"("particles": 1000, "group": 4)"), random));
  }
  CHECK(fall.mean() > 4.5 * fall.standard_error());
}

TEST_CASE("the block filter gives the same run on any number of threads") {
  const Sandbox box;
  box.write("ring.csv", ring_csv({.sites = 40, .rows = 6, .missing = 0.3}, random_for("threads")));
  box.write("job.json", R"({"model": "ring", "data": {"file": "ring.csv", "time": "t"},
      "seed": 1, "checks": false, "draws": 2, "sampler": {"plugin": "filter",
      "filter": {"plugin": "block-filter", "particles": 1500, "group": 2}}})");
  REQUIRE(box.shell("plait run job.json --threads 1 --out one && "
                    "plait run job.json --threads 3 --out three")
              .status == 0);
  for (const std::string table : {"/draws.csv", "/states.csv"})
    CHECK((box.read("one" + table) == box.read("three" + table)));
}

TEST_CASE("the block filter says what is wrong with its options, or with a partition") {
  Rig rig(ring_job(0), gappy_sites);
  const auto error = [&](const char* options) {
    return input_error([&] { rig.make<Filter>(block_spec(options)); });
  };
  CHECK(has_text(error(R"("by": "sites")"), R"(no dimension "sites". Did you mean "site"?)"));
  CHECK(has_text(error(R"("group": 0)"), "a whole number of labels"));
  CHECK(has_text(error(R"("group": 1.5)"), "a whole number of labels"));
  CHECK(has_text(error(R"("group": ["a", "b"])"), "lists of labels"));
  CHECK(has_text(error(R"("group": [["a", "d"]])"), R"(site has no label "d")"));
  CHECK(has_text(error(R"("group": [["a", "b"], ["a"]])"), "listed twice"));
  Rig faulty(R"({"model": {"plugin": "ring", "faulty": true}})", gappy_sites);
  CHECK(has_text(input_error([&] { faulty.make<Filter>("block-filter"); }), "must have 3 entries"));
}

}  // namespace plait::test
