// What the manual and the examples tell a user to type, run briefly.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "framework/support/files.hpp"
#include "tests/cli/local_mpirun.hpp"
#include "tests/cli/project.hpp"

namespace plait::test {
namespace {

/// Makes every run short, and lets it replace an earlier one.
constexpr const char* briefly = R"(set -e
    plait() {
      case $* in
        run\ * | compare\ *--samplers*) command plait "$@" --chains 1 --warmup 20 --draws 8 --force ;;
        *) command plait "$@" ;;
      esac
    }
)";

/// A page's block of code. `docs/development.md` says what is done with each language.
struct CodeBlock {
  std::string language;
  std::string file;  ///< Its title, if it has one.
  std::string text;
};

/// All but the output, the mathematics, and those that follow a comment on why they are not run.
std::vector<CodeBlock> blocks_of(const fs::path& page) {
  std::vector<CodeBlock> blocks;
  std::istringstream lines(host::read_file(source_folder() / page));
  bool excused = false;
  for (std::string line; std::getline(lines, line); excused = line.starts_with("<!--")) {
    const std::size_t fence = line.find_first_not_of(' ');
    if (fence == std::string::npos || line.compare(fence, 3, "```") != 0) continue;
    CodeBlock block;
    std::istringstream opening(line.substr(fence + 3));
    opening >> block.language;
    opening.ignore(std::ssize(line), '"');
    std::getline(opening, block.file, '"');
    while (std::getline(lines, line) && !line.ends_with("```")) block.text += line + "\n";
    if (!excused && block.language != "text" && block.language != "math") blocks.push_back(block);
  }
  return blocks;
}

std::string command_to_write(const std::string& file, const std::string& text) {
  return fmt::format("cat >'{}' <<'END_OF_FILE'\n{}END_OF_FILE\n", file, text);
}

/// What a reader does who follows the blocks in order.
std::string script_of(const std::vector<CodeBlock>& blocks) {
  std::string script = briefly;
  for (const auto& [language, file, text] : blocks) {
    if (!file.empty()) {
      script += command_to_write(file, text);
    } else if (language == "sh") {
      script += text;
    } else if (language == "json") {
      script += command_to_write("shown.json", text) + "plait run shown.json\n";
    } else if (language == "plait") {
      script += command_to_write("shown.plait", text) + "plait describe shown.plait\n";
    } else if (language != "python" && language != "r") {  // The packages' tests run those.
      FAIL("no test runs this block of \"", language, "\":\n", text);
    }
  }
  return script;
}

constexpr const char* cmake_and_build = "cmake -S . -B build -G Ninja; cmake --build build\n";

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
  // These have tests of their own, below.
  const std::set<std::string> apart = {"plugins", "runs", "simulators", "tutorial", "tutorial-cpp"};
  std::vector<fs::path> pages = files_under("docs", ".md");
  std::ranges::copy(files_under("examples", ".md"), std::back_inserter(pages));
  std::size_t tried = 0;
  for (const fs::path& page : pages) {
    const std::string name = page.lexically_relative(source_folder()).string();
    if (name.starts_with("docs/papers") || apart.contains(page.stem().string())) continue;
    const std::vector<CodeBlock> blocks = blocks_of(page);
    if (blocks.empty()) continue;
    INFO(name);
    ExamplesProject().succeeds(script_of(blocks));
    tried += blocks.size();
  }
  CHECK(tried >= 25);
}

TEST_CASE("the README's commands work, and the tests end by saying what they skipped") {
  // The scripts are the real ones, over this build's program and a suite of three tests.
  const ExamplesProject project;
  project.succeeds(fmt::format(
      "mkdir scripts build && ln -s '{1}/bin' build && cp '{0}'/scripts/demo '{0}'/scripts/test "
      "scripts && for done in setup python build; do ln -s /bin/true scripts/$done; done",
      source_folder().string(), build_folder().string()));
  const std::string suite = R"(
      add_test(passes true)
      add_test(lacks-two printf "skipped: no reference data at %s\\n" one.csv two.csv)
      add_test(lacks-one echo "skipped: no reference data at one.csv")
  )";
  project.write("build/CTestTestfile.cmake", suite);
  const std::vector<CodeBlock> blocks = blocks_of("README.md");
  const std::string out = project.succeeds(script_of(blocks)).out;
  CHECK(has_text(out, "filter: twisted, with delayed acceptance"));
  CHECK(project.has("fit/report.html"));
  CHECK(has_text(project.read("examples/gallery/volatility.plait"), blocks.at(0).text));

  const std::string notice = "Tests skipped for lack of reference data: 2.";
  CHECK(has_text(project.succeeds("scripts/test | tail -n 2").out, notice));
  CHECK_FALSE(has_text(project.succeeds("scripts/test -R passes").out, "reference data"));
  project.write("build/CTestTestfile.cmake", suite + "add_test(fails false)");
  const auto failed = project.shell("scripts/test");
  CHECK(failed.status != 0);
  CHECK(has_text(failed.out, notice));
}

TEST_CASE("the tutorial leads from its equations to a forecast") {
  const Project project;
  project.succeeds(script_of(blocks_of("docs/tutorial.md")));
  CHECK(has_text(project.read("fit/forecast.csv"), "\n30,observation,reports,"));
  const auto mistaken =
      project.shell("sed -i 's/at beta/at betta/' outbreak.plait; plait check outbreak.json");
  CHECK(mistaken.status == 2);
  CHECK(has_text(host::read_file(source_folder() / "docs/tutorial.md"),
                 "```text\n" + mistaken.err + "```"));
}

TEST_CASE("the tutorial in C++ leads from its plugin to a forecast") {
  const Project project;
  project.succeeds(script_of(blocks_of("docs/tutorial-cpp.md")));
  CHECK(has_text(project.read("spike-counts/fit/forecast.csv"), "\n220,observation,"));
  CHECK(project.read("spike-counts/spike-counts.cpp") ==
        host::read_file(source_folder() / "examples/plugins/spike-counts/spike_counts.cpp"));
}

TEST_CASE("the manual's count model builds with the page's fragments in its transition") {
  std::vector<CodeBlock> blocks = blocks_of("docs/simulators.md");
  const auto model = std::ranges::find(blocks, "outbreak.cpp", &CodeBlock::file);
  REQUIRE(model != blocks.end());
  for (auto fragment = model + 1; fragment != blocks.end(); ++fragment) {
    REQUIRE(fragment->language == "cpp");
    model->text.insert(model->text.find("    return x;"), fragment->text);
  }
  blocks.erase(model + 1, blocks.end());
  ExamplesProject().succeeds(
      script_of(blocks) + "plait new model outbreak; mv outbreak.cpp outbreak; cd outbreak\n" +
      cmake_and_build +
      "plait simulate job.json --plugin-path build --steps 5 --out data.csv --force --set "
      R"('parameters={"beta": 2, "gamma": 0.5, "rho": 0.9}')");
}

TEST_CASE("the manual's ways to build a plugin and to call the library work") {
  const std::vector<CodeBlock> blocks = blocks_of("docs/plugins.md");
  REQUIRE(blocks.size() == 3);
  const Project project;
  const fs::path example = source_folder() / "examples/plugins/spike-counts";
  const std::string preamble = "cmake_minimum_required(VERSION 3.25)\nproject(mine CXX)\n";
  for (const std::string folder : {"found", "fetched"}) {
    project.write(folder + "/my_model.cpp", host::read_file(example / "spike_counts.cpp"));
    project.write(folder + "/plugin.json", host::read_file(example / "plugin.json"));
  }
  project.write("found/user.cpp", blocks[2].text);
  project.write("found/CMakeLists.txt",
                preamble + blocks[0].text +
                    "add_executable(user user.cpp)\ntarget_link_libraries(user Plait::host)\n");
  // CMake takes this source in place of a clone.
  project.write("fetched/CMakeLists.txt",
                fmt::format("{}set(FETCHCONTENT_SOURCE_DIR_PLAIT \"{}\")\n{}", preamble,
                            source_folder().string(), blocks[1].text));
  for (const char* folder : {"found", "fetched"}) {
    project.succeeds(fmt::format("set -e; cd {}; {}plait describe spike-counts --plugin-path build",
                                 folder, cmake_and_build));
  }
  CHECK(std::abs(std::stod(project.succeeds("found/build/user").out)) < 1);
}

#ifdef PLAIT_HAS_MPI
TEST_CASE("the manual's commands for many machines work on one") {
  const std::string script =
      fmt::format("SLURM_CPUS_PER_TASK=1; mpirun() {{ {} \"$@\"; }}\n", local_mpirun);
  const std::vector<CodeBlock> blocks = blocks_of("docs/runs.md");
  const Project project;
  project.succeeds(script + script_of(blocks));
  // The batch script is submitted again, and must resume: a second run would be refused.
  project.succeeds(script + blocks.back().text);
  CHECK(has_text(project.read("big-run/draws.csv"), "\n32,100,"));
}
#endif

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

TEST_CASE("the demo builds first each plugin that its fit takes") {
  const ExamplesProject project;
  project.succeeds(std::string(briefly) + "plait run examples/gallery/volatility.json --out out");
  const std::string script = host::read_file(source_folder() / "scripts/demo");
  const std::size_t start = script.find("plugins=(");
  const std::string built = script.substr(start, script.find(')', start) - start);
  const auto job = nlohmann::json::parse(project.read("out/job.json"));
  for (const auto& used : job["versions"].items()) {
    CHECK_MESSAGE((used.key() == "plait" || has_text(built, used.key())), used.key());
  }
}

TEST_CASE("the reference is what the manifests say") {
  const Project project;
  project.succeeds(fmt::format("'{0}/scripts/reference' plait | diff - '{0}/docs/reference.md' >&2",
                               source_folder().string()));
}

}  // namespace plait::test
