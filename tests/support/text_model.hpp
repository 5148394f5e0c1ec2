// Jobs for models that are written as equations.
#pragma once

#include <nlohmann/json.hpp>

#include "framework/support/files.hpp"
#include "tests/support/rig.hpp"

namespace plait::test {

/// `job`, with this text as its model. It keeps any options that `job` has for the model.
inline std::string text_job(const std::string& text, const std::string& job = "{}") {
  auto json = nlohmann::json::parse(job);
  if (!json["model"].is_object()) json["model"] = nlohmann::json::object();
  json["model"].update({{"plugin", "equations"}, {"text", text}});
  return json.dump();
}

inline std::string gallery_text(const std::string& name) {
  return host::read_file(source_folder() / "examples/gallery" / (name + ".plait"));
}

inline std::string fixture_text(const std::string& name) {
  return host::read_file(source_folder() / "tests/fixtures/equations" / (name + ".plait"));
}

/// The gallery's SEIR with 16 age groups, and a contact matrix with no two entries alike.
inline std::string sixteen_ages_job() {
  constexpr int groups = 16;
  nlohmann::json constants = {{"K", groups}};
  for (int a = 0; a < groups; ++a) {
    constants["population"].push_back(10000 + 100 * a);
    for (int b = 0; b < groups; ++b) constants["contact"][a].push_back(1 / (1 + a / 17.0 + b));
  }
  return text_job(gallery_text("age-seir"),
                  nlohmann::json{{"model", {{"constants", constants}}},
                                 {"parameters", {{"q", 0.05}, {"rho", 0.2}}}}
                      .dump());
}

/// Two weeks with no case in any of those groups.
inline std::string sixteen_ages_csv() {
  std::string names;
  std::string zeros;
  for (int a = 1; a <= 16; ++a) {
    names += ",group" + std::to_string(a);
    zeros += ",0";
  }
  return "t" + names + "\n1" + zeros + "\n2" + zeros + "\n";
}

}  // namespace plait::test
