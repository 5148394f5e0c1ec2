#include "framework/job/job_file.hpp"

#include <fmt/format.h>

#include <charconv>
#include <nlohmann/json.hpp>
#include <random>

#include "framework/support/limits.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::host {
namespace {

/// Items of a list are numbered from 1, as in the messages and the names of parameters.
Json& item_of(Json& list, const std::string& key, const std::string& location) {
  std::size_t number = 0;
  const auto [end, error] = std::from_chars(key.data(), key.data() + key.size(), number);
  if (end != key.data() + key.size() || number < 1 || number > list.size()) {
    fail_at(location,
            fmt::format("this is a list, so --set needs a number from 1 to {}, not \"{}\".",
                        list.size(), key));
  }
  return list[number - 1];
}

/// Brackets pick an item of a list. But after the name of a parameter they may hold a label, of a
/// unit or of a dimension, which is part of the key and may have points of its own.
std::vector<std::string> keys_of(std::string path, const Json& job) {
  const std::string prefix = "parameters.";
  const std::size_t open = path.find_first_of("[.", prefix.size());
  const std::size_t close = path.rfind(']');
  std::string unit_key;
  if (path.starts_with(prefix) && close != std::string::npos && open < close && path[open] == '[') {
    const Json given = job.value("parameters", Json());
    const std::string stem = path.substr(prefix.size(), open - prefix.size());
    const Json model = job.value("model", Json());
    const bool is_label =
        path.find_first_not_of("0123456789[]", open) < close || model.contains("dimensions");
    if (is_label || !given.is_object() || !given.value(stem, Json()).is_array()) {
      unit_key = path.substr(prefix.size(), close + 1 - prefix.size());
      path.erase(open, close + 1 - open);
    }
  }
  std::replace(path.begin(), path.end(), '[', '.');
  std::erase(path, ']');
  std::vector<std::string> keys = split(path, '.');
  if (!unit_key.empty()) keys[1] = unit_key;
  return keys;
}

}  // namespace

JobFile::JobFile(const std::string& text, fs::path folder)
    : json_(std::make_shared<Json>(parse_json(text))), folder_(std::move(folder)) {
  if (!json_->is_object()) {
    throw InputError(R"(a job is an object, such as {"model": "NAME", "data": "FILE.csv"}.)");
  }
}

JobFile JobFile::of_model(const std::string& model) {
  JobFile job("{}", fs::current_path());
  job.set_model(model);
  return job;
}

std::uint64_t JobFile::seed() const {
  return as_count(json_->value("seed", Json(std::random_device()())), "seed", 0, ~std::uint64_t{0});
}

void JobFile::set_model(const Json& model) { reach("model") = model; }

void JobFile::set_parameter(const std::string& name, const Json& entry) {
  reach("parameters")[name] = entry;
}

/// The value at a path, which is made if need be. A short form on the way becomes its long form.
Json& JobFile::reach(const std::string& path) {
  // A copy of a job shares its JSON until it is changed.
  json_ = std::make_shared<Json>(*json_);
  Json* place = json_.get();
  std::string location;
  const std::vector<std::string> keys = keys_of(path, *json_);
  if (keys.size() > limits::nesting) {
    throw InputError(fmt::format("it nests deeper than the limit of {} levels.", limits::nesting));
  }
  for (const std::string& key : keys) {
    if (key.empty())
      throw InputError(fmt::format("--set: the path \"{}\" has an empty part.", path));
    if (place->is_string()) *place = Json{{location == "data" ? "file" : "plugin", *place}};
    if (place->is_array()) {
      place = &item_of(*place, key, location);
    } else if (place->is_object() || place->is_null()) {
      place = &(*place)[key];
    } else {
      fail_at(location, fmt::format("this is {}, which has no \"{}\". Set {} as a whole.",
                                    brief(*place), key, location));
    }
    location = child_location(location, key);
  }
  return *place;
}

void JobFile::set(const std::string& assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos) {
    throw InputError(
        fmt::format("--set needs PATH=VALUE, as in --set sampler.particles=512, "
                    "not \"{}\".",
                    assignment));
  }
  const std::string path = assignment.substr(0, equals);
  const std::string text = assignment.substr(equals + 1);
  const bool structured = text.starts_with('{') || text.starts_with('[');
  located("--set " + shorten(path), [&] {
    Json value = structured || Json::accept(text) ? parse_json(text) : Json(text);
    reach(path) = std::move(value);
  });
  // What a run recorded of one file does not hold for another.
  if (path == "data.file") reach("data").erase("hash");
  if (path.starts_with("data.covariates.") && path.ends_with(".file"))
    reach(path.substr(0, path.rfind('.'))).erase("hash");
  if (path == "model.file") reach("model").erase("text");
}

void JobFile::set_data_file(const fs::path& file) {
  reach("data.file") = file == "-" ? "-" : fs::absolute(file).string();
  reach("data").erase("hash");
}

}  // namespace plait::host
