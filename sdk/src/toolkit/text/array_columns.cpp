#include "plait/toolkit/text/array_columns.hpp"

#include <algorithm>

#include "wording.hpp"

namespace plait {
namespace {

std::string stem_of_entry(const std::string& name) {
  return name.ends_with(']') ? name.substr(0, name.find('[')) : name;
}

}  // namespace

void write_out_arrays(const std::vector<std::vector<std::string>*>& lists,
                      const std::vector<LabelledArray>& arrays) {
  const auto array_called = [&](const std::string& name) {
    const auto same = std::ranges::find(arrays, name, &LabelledArray::name);
    const auto is_alike = [&](const auto& each) {
      return plain_name(each.name) == plain_name(name);
    };
    return same != arrays.end() ? same : std::ranges::find_if(arrays, is_alike);
  };
  std::vector<const LabelledArray*> unnamed;
  unnamed.reserve(arrays.size());
  for (const LabelledArray& array : arrays) unnamed.push_back(&array);
  std::size_t others = 0;
  for (const std::vector<std::string>* list : lists) {
    for (const std::string& name : *list) {
      const auto own = array_called(stem_of_entry(name));
      if (own != arrays.end()) std::erase(unnamed, &*own);
      others += own == arrays.end() ? 1 : 0;
    }
  }
  // More names than arrays are those of entries.
  if (others > unnamed.size()) unnamed.clear();
  auto next = unnamed.begin();
  for (std::vector<std::string>* list : lists) {
    std::vector<std::string> written;
    for (const std::string& name : *list) {
      const auto own = array_called(stem_of_entry(name));
      const LabelledArray* array = own != arrays.end() ? &*own : nullptr;
      if (array == nullptr && next != unnamed.end()) array = *next++;
      const std::vector<std::string> entries =
          array != nullptr && array->has_dimension()
              ? LabelledArray{own != arrays.end() ? array->name : name, array->axes}.entry_names()
              : std::vector{name};
      const bool is_entry = own != arrays.end() ? name.ends_with(']')
                                                : name.ends_with(entries[0].substr(name.size()));
      if (is_entry) written.push_back(name);
      if (!is_entry) written.insert(written.end(), entries.begin(), entries.end());
    }
    *list = std::move(written);
  }
}

void name_columns_by_label(TextTable& table, const std::vector<LabelledArray>& arrays,
                           const std::vector<std::string>& kept) {
  std::vector<std::string> titles = titles_of(table);
  std::multimap<std::string, std::size_t> columns;
  for (std::size_t k = 0; k < titles.size(); ++k) {
    if (!titles[k].empty() && !contains(kept, titles[k]))
      columns.emplace(plain_label(titles[k]), k);
  }
  for (const LabelledArray& array : arrays) {
    if (!array.has_dimension()) continue;
    for (const std::string& name : array.entry_names()) {
      if (table.has_column(name)) continue;
      std::string labels = name.substr(array.name.size() + 1, name.size() - array.name.size() - 2);
      if (array.axes.size() > 1) std::erase(labels, ',');
      for (const std::string& form : {array.name + labels, arrays.size() == 1 ? labels : ""}) {
        const std::string plain = plain_label(form);
        if (columns.count(plain) != 1) continue;
        titles[columns.find(plain)->second] = name;
        break;
      }
    }
  }
  if (titles != titles_of(table)) table = TextTable(table, titles, records_of(table));
}

void require_label_columns(const TextTable& table, const std::vector<LabelledArray>& arrays,
                           const std::string& unit) {
  for (const LabelledArray& array : arrays) {
    const auto is_entry = [&](const std::string& title) {
      return title.starts_with(array.name + "[");
    };
    if (!table.has_column(array.name) || std::ranges::any_of(table.header(), is_entry)) continue;
    for (const LabelledAxis& axis : array.axes) {
      const std::string& dimension = axis.dimension();
      if (dimension.empty()) continue;
      if (dimension == unit)
        fail_at(
            "data.unit",
            worded(
                R"("{}" is a dimension of the model, which has all its labels at once. Remove this.)",
                unit));
      if (table.has_column(dimension)) continue;
      throw InputError(worded(
          R"({} has a column "{}", but none called "{}" for its labels. Rename the column or the dimension.{})",
          table.name(), array.name, dimension, suggest(dimension, table.header())));
    }
  }
}

void warn_of_unlabelled_columns(const std::vector<std::string>& columns,
                                const std::vector<LabelledArray>& arrays,
                                std::vector<std::string>& warnings) {
  std::vector<std::string> entries;
  bool is_numbered = true;
  for (const LabelledArray& array : arrays) {
    std::ranges::copy(array.entry_names(), std::back_inserter(entries));
    is_numbered = is_numbered && std::ranges::all_of(array.axes, &LabelledAxis::is_numbered);
  }
  if (is_numbered || columns.size() != entries.size() || columns == entries) return;
  warnings.push_back(
      worded("The columns {} have none of the model's labels, and are taken in order as {}. If "
             "that is right, list them in data.columns.",
             shorten(join(columns)), shorten(join(entries))));
}

}  // namespace plait
