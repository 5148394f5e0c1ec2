#include "plait/toolkit/priors/parameter_arrays.hpp"

#include <algorithm>

#include "plait/toolkit/text/words.hpp"

namespace plait {

std::vector<std::string> row_names(const LabelledArray& array) {
  return LabelledArray{array.name,
                       {array.axes.begin(), array.axes.end() - (array.axes.empty() ? 0 : 1)}}
      .entry_names();
}

std::vector<LabelledArray> parameter_arrays(const Model& model) {
  const View<const Parameter> parameters = model.info().parameters;
  const auto* const declared = find<ModelArrays>(model);
  std::vector<LabelledArray> arrays;
  if (declared != nullptr) arrays = labelled(declared->parameters);
  // A correlation matrix has only some of its entries as values, in one parameter.
  std::erase_if(arrays, [&](const LabelledArray& array) {
    return array.axes.size() > 1 &&
           std::ranges::count(parameters, array.name, &Parameter::name) > 0;
  });
  for (const Parameter& parameter : declared == nullptr ? parameters : View<const Parameter>())
    arrays.push_back(
        {parameter.name, LabelledAxes(parameter.size > 1 ? 1 : 0, LabelledAxis({parameter.size}))});
  return arrays;
}

LabelledArray array_or_row(const std::string& key, const std::vector<LabelledArray>& arrays) {
  for (const LabelledArray& array : arrays) {
    if (array.name == key) return array;
    if (contains(row_names(array), key)) return {key, {array.axes.back()}};
  }
  return {key, {}};
}

std::vector<std::vector<std::string>> entry_labels(const Model& model) {
  std::map<std::string, std::vector<std::string>> by_name;
  const auto* const declared = find<ModelArrays>(model);
  for (const LabelledArray& array :
       labelled(declared == nullptr ? View<const NamedArray>() : declared->parameters)) {
    if (!array.has_dimension() || array.axes.back().dimension().empty()) continue;
    by_name[array.name] = array.axes.back().labels();
    for (const std::string& row : row_names(array)) by_name[row] = by_name[array.name];
  }
  std::vector<std::vector<std::string>> labels;
  for (const Parameter& parameter : model.info().parameters)
    labels.push_back(by_name[parameter.name]);
  return labels;
}

}  // namespace plait
