#include "framework/priors/labelled_entries.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "plait/toolkit/text/words.hpp"

namespace plait::host {
namespace {

/// What is said of a whole matrix holds for each row that has no key of its own.
void share_out(Json& given, const LabelledArray& array) {
  const Json whole = given[array.name];
  given.erase(array.name);
  const std::vector<std::string> rows = row_names(array);
  const auto entries = entries_of({array.axes.data(), array.axes.size() - 1});
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const Json* own = &whole;
    for (std::size_t axis = 0; axis < entries[k].size() && own->is_array(); ++axis) {
      if (own->size() != array.axes[axis].size())
        fail_at("parameters." + array.name,
                fmt::format("expected {} rows, not {}.", array.axes[axis].size(), own->size()));
      own = &(*own)[entries[k][axis]];
    }
    if (!given.contains(rows[k])) given[rows[k]] = *own;
  }
}

/// Moves each key such as "rho[London]" into the list of its row. A null there is the default.
void gather_entries(Json& given, const std::string& row, const LabelledAxis& axis) {
  for (std::size_t k = 0; k < axis.size(); ++k) {
    const std::string key = fmt::format("{}[{}]", row, axis.labels()[k]);
    if (!given.contains(key)) continue;
    const Json own = given[key];
    given.erase(key);
    Json& list = given[row];
    if (!list.is_array()) list = Json(axis.size(), list);
    if (list.size() != axis.size()) return;
    const bool amends = own.is_object() && !own.contains("prior") && list[k].is_object();
    if (amends) list[k].update(own);
    if (!amends) list[k] = own;
  }
}

}  // namespace

Json by_rows(Json given, const std::vector<LabelledArray>& arrays,
             const std::vector<std::string>& units) {
  for (const LabelledArray& array : arrays) {
    if (array.axes.size() > 1 && given.contains(array.name)) share_out(given, array);
    if (!array.has_dimension()) continue;
    const std::vector<std::string> rows = row_names(array);
    for (const std::string& row : rows) gather_entries(given, row, array.axes.back());
    for (const auto& [key, value] : given.items()) {
      if (!units.empty() || !key.starts_with(array.name + "[") || contains(rows, key)) continue;
      std::vector<std::string> known;
      for (const std::string& row : rows) {
        for (const std::string& label : array.axes.back().labels())
          known.push_back(fmt::format("{}[{}]", row, label));
      }
      if (!contains(known, key))
        fail_at("parameters." + shorten(key), "the model has no such entry." + suggest(key, known));
    }
  }
  return given;
}

}  // namespace plait::host
