#include "plait/toolkit/path_method.hpp"

#include <array>

namespace plait {
namespace {

constexpr std::array method_names = {"none", "trace", "backward", "ancestor"};

}  // namespace

PathMethod choose_path_method(const Filter& filter, bool conditional,
                              std::initializer_list<PathMethod> choices, const Options& option) {
  const char* reason = "";
  for (const PathMethod method : choices) {
    reason = filter.refusal(conditional, method);
    if (reason == nullptr) return method;
  }
  option.fail(std::string(reason) + ".");
}

PathMethod free_path_method(const Filter& filter, const Options& options) {
  if (!options["states"].flag()) {
    return choose_path_method(filter, false, {PathMethod::none}, options["filter"]);
  }
  return choose_path_method(filter, false, {PathMethod::trace, PathMethod::backward},
                            options["filter"]);
}

double with_reference_possible(double log_estimate) {
  if (log_estimate != -infinity) return log_estimate;
  throw std::runtime_error("the conditional filter found its own reference path impossible.");
}

const char* path_method_name(PathMethod method) {
  return method_names.at(static_cast<std::size_t>(method));
}

PathMethod path_method_named(const Options& option) {
  for (std::size_t k = 1; k < method_names.size(); ++k) {
    if (option.is(method_names[k])) return static_cast<PathMethod>(k);
  }
  option.fail(R"(expected "trace", "backward" or "ancestor".)");
}

}  // namespace plait
