// The rules of docs/architecture.md, on the sources and on the built libraries.
#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "framework/support/files.hpp"
#include "tests/cli/project.hpp"
#include "tests/support/rig.hpp"

namespace plait::test {
namespace {

/// Whether a file may include another. Both are named from the root of the project.
bool may_include(const fs::path& file, const fs::path& target) {
  const auto under = [&](const fs::path& folder) {
    return target.string().starts_with(folder.string() + "/");
  };
  const std::vector<fs::path> parts(file.begin(), file.end());
  if (file.string().starts_with("sdk/include/plait/abi/")) return under("sdk/include/plait/abi");
  if (parts[0] == "sdk") return under("sdk/include") || under(file.parent_path());
  if (under("sdk/include")) return !under("sdk/include/plait/detail");
  if (parts[0] != "plugins") return under(parts[0]);
  return under(parts[0] / parts[1] / parts[2]) || under(parts[0] / parts[1] / "common");
}

/// The includes under `folder` that lead to a file of the project which is not theirs to include.
std::vector<std::string> stray_includes(const fs::path& root, const std::string& folder) {
  std::vector<std::string> strays;
  for (const fs::path& file : fs::recursive_directory_iterator(root / folder)) {
    if (file.extension() != ".cpp" && file.extension() != ".hpp") continue;
    std::istringstream lines(host::read_file(file));
    for (std::string line; std::getline(lines, line);) {
      if (!line.starts_with("#include")) continue;
      const std::size_t first = line.find_first_of("\"<") + 1;
      const std::string name = line.substr(first, line.find_first_of("\">", first) - first);
      for (const fs::path& base :
           {file.parent_path(), file.parent_path().parent_path(), root, root / "sdk/include"}) {
        const fs::path target = (base / name).lexically_normal();
        if (!fs::is_regular_file(target)) continue;
        if (!may_include(file.lexically_relative(root), target.lexically_relative(root))) {
          strays.push_back(fmt::format("{}: {}", file.string(), line));
        }
        break;
      }
    }
  }
  return strays;
}

}  // namespace

TEST_CASE(
    "the host includes no plugin, a plugin only the SDK and its group's common folder, and neither "
    "a detail header") {
  for (const char* folder : {"sdk", "plugins", "framework", "examples/plugins"}) {
    for (const std::string& stray : stray_includes(source_folder(), folder)) FAIL_CHECK(stray);
  }
  const Sandbox wrong;
  for (const char* header :
       {"framework/host.hpp", "sdk/include/plait/detail/inner.hpp", "plugins/g/common/ours.hpp",
        "plugins/h/common/theirs.hpp", "plugins/g/a/a.hpp"}) {
    wrong.write(header, "");
  }
  wrong.write("plugins/g/b/b.cpp", "#include \"../common/ours.hpp\"\n#include <vector>\n");
  CHECK(stray_includes(wrong.path(), "plugins").empty());
  for (const std::string name : {"framework/host.hpp", "plait/detail/inner.hpp", "../a/a.hpp",
                                 "../../h/common/theirs.hpp"}) {
    wrong.write("plugins/g/b/b.cpp", "#include \"" + name + "\"\n");
    CHECK_MESSAGE(stray_includes(wrong.path(), "plugins").size() == 1, name);
  }
}

TEST_CASE("neither the built-in plugins nor what authors are shown names anything under detail") {
  const auto found = Project().shell(fmt::format(
      "cd '{}' && grep -rnE 'plait/detail|\\bdetail::' plugins sdk/templates examples/plugins",
      source_folder().string()));
  CHECK_MESSAGE(found.status == 1, found.out, found.err);
}

TEST_CASE("each plugin's library exports one symbol") {
  const Project project;
  std::size_t libraries = 0;
  for (const fs::path& file :
       fs::recursive_directory_iterator(build_folder() / "lib/plait/plugins")) {
    if (file.extension() != ".so") continue;
    ++libraries;
    INFO(file.string());
    std::string symbols =
        project.succeeds(fmt::format("nm -Dj --defined-only '{}'", file.string())).out;
#ifdef _LIBCPP_VERSION
    // libc++ needs one more: see PlaitPlatform.cmake.
    const std::string error_type = "_ZTSN5plait10InputErrorE\n";
    if (symbols.starts_with(error_type)) symbols.erase(0, error_type.size());
#endif
    CHECK(symbols == "plait_plugin\n");
  }
  CHECK(libraries >= plugin_names("sampler").size());
}

}  // namespace plait::test
