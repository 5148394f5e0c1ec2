#include "job_values.hpp"

#include <algorithm>
#include <span>

#include "graph/arithmetic.hpp"
#include "plait/abi/draft/object_keys.hpp"
#include "plait/toolkit/text/dates.hpp"
#include "syntax/limits.hpp"
#include "syntax/wording.hpp"

namespace plait::equations {
namespace {

bool is_object(const Options& option) { return option.value().type() == Value::Type::object; }

View<const char* const> names_in(const Options& object, const char* example = R"({"K": 16})") {
  if (!object.given()) return {};
  const auto* const keys = find<ObjectKeys>(object.value());
  if (!is_object(object) || keys == nullptr)
    object.fail("expected an object, such as " + std::string(example) + ".");
  return keys->keys();
}

/// The items of a list, or the members of an object in the order of the dimension's labels.
std::vector<Options> items_of(const Options& option, const Dimension* dimension) {
  std::vector<Options> items;
  if (option.is_list()) {
    for (std::size_t k = 0; k < option.size(); ++k) items.push_back(option.item(k));
    return items;
  }
  if (dimension == nullptr) {
    option.fail(R"(expected numbers, or a table's "file". To give values by label, declare the )"
                "constant with a dimension, as in N[town].");
  }
  for (const char* key : names_in(option)) {
    if (plait::contains(dimension->labels, key)) continue;
    option.fail(quote(dimension->name) + " has no label " + quote(key) + "." +
                suggest(key, dimension->labels));
  }
  for (const std::string& label : dimension->labels) {
    if (items.emplace_back(option[label.c_str()]).given()) continue;
    option.fail("there is no value for " + quote(label) + ". Give one for each label of " +
                quote(dimension->name) + ".");
  }
  return items;
}

/// `axes` are those that are declared, from this one on.
Array read_constant(const Options& option, std::span<const Size> axes, Graph& graph) {
  if (option.value().type() == Value::Type::text) {
    const std::string text = option.text();
    const std::optional<double> day = parse_date(text, DateOrder::day_first);
    if (!day || iso_date(*day) != text)
      option.fail(
          R"(expected a number, or a date such as 2020-03-23. For a table, write {"file": )" +
          quote(text) + "}.");
    return graph.constant(*day);
  }
  if (!option.is_list() && !is_object(option)) return graph.constant(option.number());
  const std::vector<Options> items = items_of(option, axes.empty() ? nullptr : axes[0].dimension);
  if (items.empty()) option.fail("an array needs at least one entry.");
  Array array;
  for (std::size_t k = 0; k < items.size(); ++k) {
    const Array item = read_constant(items[k], axes.subspan(axes.empty() ? 0 : 1), graph);
    if (k > 0 && item.shape != array.shape) items[k].fail("all rows of an array must be alike.");
    array.shape = item.shape;
    array.entries.insert(array.entries.end(), item.entries.begin(), item.entries.end());
  }
  array.shape.insert(array.shape.begin(), items.size());
  return array;
}

void refuse_unknown(const Options& given, const std::string& what, const Words& known) {
  for (const char* name : names_in(given)) {
    if (std::ranges::find(known, name) != known.end()) continue;
    given[name].fail(
        "the model has no such " + what + "." +
        suggestion(name, known,
                   known.empty() ? " It has none." : " It has " + list_of(known) + "."));
  }
}

}  // namespace

JobValues::JobValues(Context& context)
    : constants_(Options(context)["constants"]),
      dimensions_(Options(context)["dimensions"]),
      tables_(find<JobTables>(context)),
      is_absent_(tables_ == nullptr && context.problem().data->rows.empty() &&
                 !constants_.given() && !dimensions_.given()) {
  names_in(dimensions_, R"({"town": ["Leeds", "York"]})");
}

Replacements JobValues::replacements(Graph& graph) const {
  Replacements replacements;
  for (const char* name : names_in(constants_)) {
    if (!has_table(name)) replacements[name] = read_constant(constants_[name], {}, graph);
  }
  return replacements;
}

void JobValues::check_names(const CheckedModel& model) const {
  refuse_unknown(constants_, "constant", {model.constants.begin(), model.constants.end()});
  Words dimensions;
  for (const Dimension& dimension : model.dimensions) dimensions.push_back(dimension.name);
  refuse_unknown(dimensions_, "dimension", dimensions);
}

std::vector<std::string> JobValues::labels(Span dimension, bool is_open) const {
  const std::string name(dimension);
  const Options given = dimensions_[name.c_str()];
  if (!given.given()) {
    if (!is_open || tables_ == nullptr) return {};
    const View<const char* const> found = tables_->labels(name.c_str());
    return {found.begin(), found.end()};
  }
  if (!given.is_list() || given.size() == 0)
    given.fail(R"(expected a list of labels, such as ["Leeds", "York"].)");
  std::vector<std::string> labels;
  for (const Options& item : items_of(given, nullptr))
    labels.push_back(item.value().type() == Value::Type::text ? item.text() : show(item.number()));
  return labels;
}

bool JobValues::has_table(Span constant) const {
  return is_object(constants_[std::string(constant).c_str()]);
}

Array JobValues::table(Span constant, const Shape& shape, Graph& graph) const {
  const std::string name(constant);
  const Options given = constants_[name.c_str()];
  if (!given["file"].is_text() && !given["table"].is_text())
    return read_constant(given, shape, graph);
  if (tables_ == nullptr) given.fail("no table can be read here. Give the values as lists.");
  ArrayViews views;
  const auto [sizes, entries] = tables_->constant(name.c_str(), views.axes_of(shape));
  if (entries.size() > limits::array_entries)
    given.fail("an array may have at most " + std::to_string(limits::array_entries) + " entries.");
  Array array({sizes.begin(), sizes.end()}, {});
  for (const double entry : entries) array.entries.push_back(graph.constant(entry));
  return array;
}

Axis ArrayViews::axis_of(std::size_t size, const Dimension* dimension) {
  if (dimension == nullptr) return {size};
  std::vector<const char*>& labels = labels_[dimension];
  while (labels.size() < size) labels.push_back(dimension->labels[labels.size()].c_str());
  return {size, dimension->name.c_str(), labels};
}

View<const Axis> ArrayViews::axes_of(const Shape& shape) {
  std::vector<Axis>& axes = axes_.emplace_back();
  for (const Size& size : shape) axes.push_back(axis_of(size, size.dimension));
  return axes;
}

ModelArrays ArrayViews::arrays_of(const CheckedModel& model) {
  const auto list = [&](const std::vector<DeclaredArray>& declared) {
    std::vector<NamedArray>& arrays = arrays_.emplace_back();
    for (const auto& [name, sizes] : declared) {
      std::vector<Axis>& axes = axes_.emplace_back();
      for (const auto& [size, dimension] : sizes)
        axes.push_back(axis_of(size, dimension ? &model.dimensions[*dimension] : nullptr));
      arrays.push_back({name.c_str(), axes});
    }
    return View<const NamedArray>(arrays);
  };
  return {list(model.parameter_arrays), list(model.covariate_arrays),
          list(model.observation_arrays)};
}

}  // namespace plait::equations
