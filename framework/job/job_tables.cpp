#include "framework/job/job_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <nlohmann/json.hpp>

#include "framework/data/read_table.hpp"
#include "framework/priors/labelled_entries.hpp"
#include "plait/abi/draft/model_text.hpp"
#include "plait/toolkit/text/array_columns.hpp"
#include "plait/toolkit/text/labelled_values.hpp"

namespace plait::host {
namespace {

bool names_table(const Json& given) {
  return given.is_object() &&
         (given.value("file", Json()).is_string() || given.value("table", Json()).is_string());
}

/// Does the work on a table of values, and words its errors for the place where the job names it.
template <class Work>
auto on_table(Json given, const std::string& location, const JobFile& job, const Readers& readers,
              Work work) {
  std::vector<std::string> keys = {"file",      "table",  "column", "default", "where",
                                   "separator", "header", "skip",   "decimal", "missing"};
  for (const Format& format : readers.formats(true))
    std::ranges::copy(format.manifest->option_names(), std::back_inserter(keys));
  check_keys(given, location, keys);
  const Json text = given.value("table", Json());
  for (const char* key : {"table", "column", "default"}) given.erase(key);
  try {
    DataOptions options = parse_data_options(given, job.folder(), readers);
    options.layout.transpose = false;
    if (!text.is_null()) {
      options.file = "the table";
      options.piped = std::make_shared<std::string>(as_text(text, "data.table"));
    }
    return work(read_cells(options), options);
  } catch (const InputError& error) {
    std::string message = error.what();
    for (const std::string& key : keys)
      boost::replace_all(message, "data." + key, child_location(location, key));
    if (message.starts_with("column: ")) message.insert(0, location + ".");
    if (message.starts_with(location)) throw InputError(message);
    fail_at(location, message);
  }
}

Json nested(View<const std::size_t> sizes, const double*& next) {
  if (sizes.empty()) return *next++;
  Json list = Json::array();
  while (list.size() < sizes[0]) list.push_back(nested(sizes.slice(1, sizes.size() - 1), next));
  return list;
}

/// Replaces the table that `given` names by its values.
TableOfValues take_values(Json& given, LabelledArray array, const std::string& location,
                          const JobFile& job, const Readers& readers,
                          std::vector<std::string>& warnings) {
  ValuesWanted wanted = {std::move(array),
                         as_text(given.value("column", Json("")), location + ".column")};
  wanted.may_ignore_labels = given.contains("table");
  if (given.contains("default"))
    wanted.otherwise = as_number(given["default"], location + ".default");
  TableOfValues values =
      on_table(given, location, job, readers, [&](TextTable table, const auto& options) {
        return read_values(std::move(table), wanted, options);
      });
  if (!values.unmatched.empty()) {
    const LabelledAxis& axis = wanted.array.axes[values.unmatched[0]];
    warnings.push_back(fmt::format(
        R"(The table of {} has no labels of "{}", so it is taken in this order: {}. Add them to be sure.)",
        location, axis.dimension(), shorten(join(axis.labels()))));
  }
  const double* next = values.entries.data();
  given = nested(values.sizes, next);
  return values;
}

class TablesOfJob final : public JobTables {
 public:
  TablesOfJob(const JobFile& job, const ModelChoice& choice, DataOptions& data,
              ModelOutline& outline)
      : job_(job), model_(*choice.resolved), data_(data), outline_(outline) {}

  View<const char* const> labels(const char* dimension) const override {
    labels_ = find_labels(dimension);
    taken["dimensions"][dimension] = labels_;
    pointers_.clear();
    for (const std::string& label : labels_) pointers_.push_back(label.c_str());
    return pointers_;
  }

  Values constant(const char* name, View<const Axis> axes) const override {
    values_ = take_values(taken["constants"][name] = model_["constants"][name],
                          {name, labelled(axes)}, child_location("model.constants", name), job_,
                          data_.readers, outline_.warnings);
    return {values_.sizes, values_.entries};
  }

  mutable Json taken;

 private:
  std::vector<std::string> find_labels(const std::string& dimension) const {
    const auto look = [&](const TextTable& table, const DataOptions& /*options*/ = {}) {
      return table.has_column(dimension) ? labels_in_column(table, table.column(dimension, "data"))
                                         : std::vector<std::string>();
    };
    // A simulation may name a file of data that does not exist yet.
    const bool has_data = data_.file == "-" || fs::exists(data_.file);
    if (has_data && !cells_) cells_ = read_cells(data_);
    std::vector<std::string> found = has_data ? look(*cells_) : std::vector<std::string>();
    try {
      for (const auto& file : data_.covariate_files())
        if (DataOptions options = *file; found.empty()) found = look(read_cells(options));
    } catch (const InputError& error) {
      rethrow_for_covariate_file(error, data_.readers);
    }
    for (const auto& [place, group] :
         {std::pair("model.constants", model_.value("constants", Json())),
          {"parameters", job_.json().value("parameters", Json())}}) {
      for (const auto& [name, given] : group.items()) {
        if (found.empty() && names_table(given))
          found = on_table(given, child_location(place, name), job_, data_.readers, look);
      }
    }
    if (found.empty() && has_data && !taken.contains("dimensions"))
      found = labels_in_header(*cells_);
    if (found.empty() && !has_data && !data_.file.empty()) read_cells(data_);
    return found;
  }

  const JobFile& job_;
  const Json& model_;
  DataOptions& data_;
  ModelOutline& outline_;
  mutable std::optional<TextTable> cells_;
  mutable std::vector<std::string> labels_;
  mutable std::vector<const char*> pointers_;
  mutable TableOfValues values_;
};

}  // namespace

void outline_model(const Registry& registry, const JobFile& job, const ModelChoice& choice,
                   DataOptions& options) {
  const auto outline = std::make_shared<ModelOutline>();
  const TablesOfJob tables(job, choice, options, *outline);
  PluginFactory factory(registry);
  factory.offer.tables = &tables;
  const std::unique_ptr<Model> model = choice.make_without_data(factory);
  const View<const char* const> observations = model->info().observations;
  options.model_observations.assign(observations.begin(), observations.end());
  if (const auto* text = find<ModelText>(*model))
    options.model_covariates.assign(text->covariates().begin(), text->covariates().end());
  if (const auto* arrays = find<ModelArrays>(*model)) {
    outline->observations = labelled(arrays->observations);
    outline->covariates = labelled(arrays->covariates);
  }
  if (!tables.taken.is_null()) outline->options = std::make_shared<Json>(std::move(tables.taken));
  options.outline = outline;
  write_out_arrays({&options.columns}, outline->observations);
  std::vector<std::vector<std::string>*> lists = {&options.covariates};
  const auto open = [&](std::shared_ptr<const DataOptions>& file) {
    const auto copy = std::make_shared<DataOptions>(*file);
    copy->outline = outline;
    lists.push_back(&copy->columns);
    file = copy;
  };
  if (options.covariate_file) open(options.covariate_file);
  std::ranges::for_each(options.more_covariate_files, open);
  write_out_arrays(lists, outline->covariates);
}

JobFile with_outline(JobFile job, const DataOptions& options) {
  if (!options.outline || !options.outline->options) return job;
  Json model = job.json()["model"];
  model.merge_patch(*options.outline->options);
  job.set_model(model);
  return job;
}

Json plain_parameters(const JobFile& job, const Model& model, const Series& series,
                      Messages& messages) {
  Json given = job.json().value("parameters", Json::object());
  if (!given.is_object()) return given;
  const std::vector<LabelledArray> arrays = parameter_arrays(model);
  std::vector<std::string> warnings;
  const std::vector<std::string> units = series.unit_labels();
  Json of_units = Json::object();
  for (const auto& [name, entry] : given.items()) {
    if (!names_table(entry)) continue;
    LabelledArray array = array_or_row(name, arrays);
    const bool by_unit = array.axes.empty() && !units.empty() && !name.ends_with(']');
    if (by_unit) array.axes.emplace_back(series.source().unit, units);
    take_values(entry, array, child_location("parameters", name), job, series.source().readers,
                warnings);
    for (std::size_t k = 0; by_unit && k < units.size(); ++k)
      of_units[fmt::format("{}[{}]", name, units[k])] = entry[k];
    if (by_unit) entry = Json(entry[0]);
  }
  of_units.update(given);
  for (const std::string& warning : warnings) messages.warn(warning);
  return by_rows(std::move(of_units), arrays, units);
}

}  // namespace plait::host
