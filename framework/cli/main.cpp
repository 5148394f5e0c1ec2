#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "framework/cli/analysis_command.hpp"
#include "framework/cli/common.hpp"
#include "framework/registry/loader.hpp"
#include "plait/abi/interface.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::host {
namespace {

void print_help(std::FILE* stream, const std::vector<Command>& commands) {
  std::size_t width = 0;
  for (const Command& command : commands) width = std::max(width, command.usage().size());
  fmt::print(stream,
             "Plait: Bayesian inference for state-space models by particle MCMC.\n\nUsage:\n");
  for (const Command& command : commands) {
    fmt::print(stream, "  {:<{}}  {}\n", command.usage(), width, command.summary);
  }
  fmt::print(stream,
             "  plait --help | --version | --prefix\n\n`plait COMMAND --help` shows a command's "
             "options.\n");
}

/// The commands that analyses add must be known before their flags can be read.
std::vector<std::string> plugin_folders(const std::vector<std::string>& words) {
  const std::string flag = "--" + plugin_path_flag().name;
  std::vector<std::string> folders;
  for (std::size_t k = 1; k < words.size(); ++k) {
    if (words[k - 1] == flag) folders.push_back(words[k]);
    if (words[k].starts_with(flag + "=")) folders.push_back(words[k].substr(flag.size() + 1));
  }
  return folders;
}

ExitStatus dispatch(const std::vector<std::string>& words) {
  std::vector<Command> commands = {run_command(), resume_command(), summary_command(),
                                   new_command(), list_command(),   describe_command(),
                                   data_command()};
  const std::string first = words.empty() ? "" : words[0];
  if (first == "--version") {
    fmt::print("plait {} (plugin ABI {})\n", PLAIT_VERSION, abi_version);
    return ExitStatus::done;
  }
  if (first == "--prefix") {
    fmt::print("{}\n", install_prefix().string());
    return ExitStatus::done;
  }
  if (std::ranges::find(commands, first, &Command::name) == commands.end()) {
    const Registry& registry =
        open_registry(Arguments({{plugin_path_flag().name, plugin_folders(words)}}));
    std::ranges::copy(analysis_commands(registry), std::back_inserter(commands));
  }
  if (words.empty()) {
    print_help(stderr, commands);
    return ExitStatus::bad_input;
  }
  if (contains({"--help", "-h", "help"}, words[0])) {
    print_help(stdout, commands);
    return ExitStatus::done;
  }
  std::vector<std::string> names;
  for (const Command& command : commands) {
    if (command.name == words[0]) return command.execute({words.begin() + 1, words.end()});
    names.push_back(command.name);
  }
  throw InputError(
      fmt::format("there is no command \"{}\".{}", words[0], suggest(words[0], names)));
}

int report(const std::exception& error, ExitStatus status) noexcept {
  static_cast<void>(std::fprintf(stderr, "error: %s\n", error.what()));
  return static_cast<int>(status);
}

}  // namespace
}  // namespace plait::host

int main(int argc, char** argv) {
  using plait::host::ExitStatus;
  try {
    const ExitStatus status = plait::host::dispatch({argv + 1, argv + argc});
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      throw std::runtime_error("cannot write to standard output. Is the disk full?");
    }
    return static_cast<int>(status);
  } catch (const plait::InputError& error) {
    return plait::host::report(error, ExitStatus::bad_input);
  } catch (const std::exception& error) {
    return plait::host::report(error, ExitStatus::failed);
  }
}
