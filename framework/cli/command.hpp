// A command of `plait`, and its arguments.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace plait::host {

enum class ExitStatus : std::uint8_t { done = 0, failed = 1, bad_input = 2, interrupted = 130 };

/// What the user typed, by the name of the flag or operand.
class Arguments {
 public:
  explicit Arguments(std::map<std::string, std::vector<std::string>> values)
      : values_(std::move(values)) {}

  bool has(const std::string& name) const { return values_.contains(name); }
  std::vector<std::string> all(const std::string& name) const {
    return has(name) ? values_.at(name) : std::vector<std::string>();
  }
  std::string text(const std::string& name, const std::string& fallback = "") const {
    return has(name) ? values_.at(name).back() : fallback;
  }

  /// Throws `InputError` unless it is a whole number, and at least `least`.
  std::uint64_t count(const std::string& name, std::uint64_t least) const;

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

struct Flag {
  std::string name;
  std::string value;  ///< What its value is called; empty for a switch.
  std::string meaning;
  bool required = false;
};

struct Command {
  std::string name;
  std::vector<std::string> operands;  ///< One in brackets is optional. A last one with ... repeats.
  std::string summary;
  std::vector<Flag> flags;
  std::function<ExitStatus(const Arguments&)> run;

  std::string usage() const;

  /// Reads the words after the command's name, and runs it or prints its help.
  ExitStatus execute(const std::vector<std::string>& words) const;
};

Command run_command();
Command resume_command();
Command list_command();
Command describe_command();
Command summary_command();
Command new_command();
Command data_command();

}  // namespace plait::host
