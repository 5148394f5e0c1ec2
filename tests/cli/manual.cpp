// What the manual and the examples tell a user to type, run briefly.
#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "framework/support/files.hpp"
#include "tests/cli/project.hpp"

namespace plait::test {
namespace {

/// Makes every run short, and lets it replace an earlier one.
constexpr const char* briefly = R"(set -e
    plait() {
      case $1 in
        run | compare) command plait "$@" --chains 1 --warmup 20 --draws 8 --force ;;
        *) command plait "$@" ;;
      esac
    }
)";

/// The page's blocks of code in one language.
std::vector<std::string> blocks_of(const fs::path& page, const std::string& language) {
  std::vector<std::string> blocks;
  std::istringstream lines(host::read_file(page));
  bool inside = false;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("```")) {
      inside = line == "```" + language;
      if (inside) blocks.emplace_back();
    } else if (inside) {
      blocks.back() += line + "\n";
    }
  }
  return blocks;
}

std::vector<fs::path> files_under(const std::string& folder, const std::string& extension) {
  std::vector<fs::path> files;
  for (const fs::path& file : fs::recursive_directory_iterator(source_folder() / folder)) {
    if (file.extension() == extension) files.push_back(file);
  }
  return files;
}

/// A user's folder with a copy of the examples, whose series are cut short.
class ExamplesProject : public Project {
 public:
  ExamplesProject() {
    fs::copy(source_folder() / "examples", path() / "examples", fs::copy_options::recursive);
    succeeds("find examples -name '*.csv' -exec sed -i 60q {} +");
  }
};

}  // namespace

TEST_CASE("the commands that the manual shows work") {
  std::vector<fs::path> pages = files_under("docs", ".md");
  std::ranges::copy(files_under("examples", ".md"), std::back_inserter(pages));
  pages.push_back(source_folder() / "README.md");
  std::size_t tried = 0;
  for (const fs::path& page : pages) {
    if (page.stem().string().starts_with("tutorial")) continue;
    for (const std::string& block : blocks_of(page, "sh")) {
      if (!block.starts_with("plait ")) continue;
      const ExamplesProject project;
      project.succeeds(briefly + block);
      ++tried;
    }
  }
  CHECK(tried >= 8);
}

TEST_CASE("the models that the manual shows load") {
  const Project project;
  for (const char* page : {"README.md", "docs/language.md"}) {
    project.write("shown.plait", blocks_of(source_folder() / page, "plait").at(0));
    CHECK(has_text(project.succeeds("plait describe shown.plait").out, "Offers: "));
  }
}

TEST_CASE("the tutorial leads from its equations to a forecast") {
  const fs::path page = source_folder() / "docs/tutorial.md";
  const std::vector<std::string> steps = blocks_of(page, "sh");
  REQUIRE(steps.size() == 3);
  const Project project;
  project.succeeds(steps[0]);
  project.write("outbreak.plait", blocks_of(page, "plait").at(0));
  project.write("outbreak.json", blocks_of(page, "json").at(0));
  project.succeeds(briefly + steps[1] + steps[2]);
  CHECK(has_text(project.read("fit/forecast.csv"), "\n30,observation,reports,"));
  const auto mistaken =
      project.shell("sed -i 's/at beta/at betta/' outbreak.plait; plait check outbreak.json");
  CHECK(mistaken.status == 2);
  CHECK(has_text(host::read_file(page), "```\n" + mistaken.err + "```"));
}

TEST_CASE("the tutorial in C++ leads from its plugin to a forecast") {
  const fs::path page = source_folder() / "docs/tutorial-cpp.md";
  const std::vector<std::string> steps = blocks_of(page, "sh");
  REQUIRE(steps.size() == 3);
  const Project project;
  project.write("typed.cpp", blocks_of(page, "cpp").at(0));
  project.succeeds(briefly + steps[0] + "cp ../typed.cpp spike-counts.cpp\n" + steps[1] + steps[2]);
  CHECK(has_text(project.read("spike-counts/fit/forecast.csv"), "\n220,observation,"));
  CHECK(project.read("typed.cpp") ==
        host::read_file(source_folder() / "examples/plugins/spike-counts/spike_counts.cpp"));
}

TEST_CASE("every example job runs") {
  const ExamplesProject project;
  for (const fs::path& file : files_under("examples", ".json")) {
    const fs::path job = file.lexically_relative(source_folder());
    // Those of the example plugins run once they are built: see authoring.cpp.
    if (has_text(job.string(), "/plugins/")) continue;
    std::string script = briefly;
    std::string data;
    // A paper's job without data is given simulated ones by its experiment.
    if (job.filename() == "populations.json") {
      data = "--data examples/populations/genotypes.str";
    } else if (!has_text(host::read_file(file), "\"data\"")) {
      script += fmt::format("plait simulate '{}' --steps 10 --out new.csv --force\n", job.string());
      data = "--data new.csv";
    }
    project.succeeds(script + fmt::format("plait run '{}' {} --out out", job.string(), data));
    CHECK(has_text(project.read("out/draws.csv"), "\n1,8,"));
  }
}

TEST_CASE("the reference is what the manifests say") {
  const Project project;
  project.succeeds(fmt::format("'{0}/scripts/reference' plait | diff - '{0}/docs/reference.md' >&2",
                               source_folder().string()));
}

}  // namespace plait::test
