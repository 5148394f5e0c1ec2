#include "tests/support/sandbox.hpp"

#include <fmt/format.h>
#include <sys/wait.h>

#include <cstdlib>

#include "framework/support/files.hpp"

namespace plait::test {

fs::path source_folder() { return PLAIT_SOURCE_DIR; }
fs::path build_folder() { return PLAIT_BUILD_DIR; }

std::uint64_t seed() {
  const char* given = std::getenv("PLAIT_TEST_SEED");
  return given == nullptr ? 1 : std::stoull(given);
}

std::optional<fs::path> reference_data(const std::string& name) {
  const char* given = std::getenv("PLAIT_REFERENCE_DATA");
  const fs::path file = (given != nullptr ? given : source_folder() / "../shared/data") / name;
  if (fs::exists(file)) return fs::canonical(file);
  fmt::print("skipped: no reference data at {}\n", file.string());
  return std::nullopt;
}

Sandbox::Sandbox() {
  std::string pattern = (fs::temp_directory_path() / "plait-test-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("no temporary folder");
  path_ = pattern;
}

Sandbox::~Sandbox() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

fs::path Sandbox::write(const std::string& name, const std::string& content) const {
  fs::create_directories((path_ / name).parent_path());
  host::write_file(path_ / name, content);
  return path_ / name;
}

std::string Sandbox::read(const std::string& name) const { return host::read_file(path_ / name); }

Sandbox::Result Sandbox::shell(const std::string& command) const {
  // Launchers of Open MPI that share a temporary folder may remove it under each other.
  const std::string script = fmt::format(
      "cd '{0}' && export PATH='{1}/tests/emulated:{1}/bin':\"$PATH\" XDG_DATA_HOME='{0}/.data' "
      "OMPI_MCA_orte_tmpdir_base='{0}' PRTE_MCA_prte_tmpdir_base='{0}' "
      "PLAIT_PLUGIN_PATH='{1}/tests/fixture-plugins' && {{ {2}\n}} >.out 2>.err",
      path_.string(), build_folder().string(), command);
  // NOLINTNEXTLINE(bugprone-command-processor): the tests type what a user would.
  const int status = std::system(script.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read(".out"), read(".err")};
}

}  // namespace plait::test
