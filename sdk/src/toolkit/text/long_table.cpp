#include "plait/toolkit/text/long_table.hpp"

#include <algorithm>
#include <set>

#include "wording.hpp"

namespace plait {
namespace {

/// A line of another label is most often meant for another model, but a lone one is a slip.
void warn_of_slips(const TextTable& table, std::size_t column, const LabelledAxis& axis,
                   std::vector<std::string>& warnings) {
  std::map<std::string_view, std::size_t> lines;
  for (std::size_t row = 0; row < table.rows(); ++row) ++lines[table.cell(row, column)];
  for (const auto& [cell, count] : lines) {
    if (cell.empty() || axis.find(cell) || 2 * count * lines.size() > table.rows()) continue;
    const auto is_near = [other = shorten(cell)](const std::string& label) {
      return edit_distance(other, shorten(label)) <= 2;
    };
    const auto near = std::ranges::find_if(axis.labels(), is_near);
    if (near == axis.labels().end()) continue;
    return warnings.push_back(worded(
        R"({} has {} for "{}", which is no label of "{}" and is left out. Did you mean "{}"?)",
        table.name(), so_many(count, "line"), shorten(cell), axis.dimension(), shorten(*near)));
  }
}

}  // namespace

LongTable::LongTable(const TextTable& table, const std::vector<LabelledArray>& arrays,
                     std::string unit)
    : unit_(std::move(unit)) {
  std::set<std::string> seen = {"", unit_};
  for (const LabelledArray& array : arrays) {
    for (const LabelledAxis& axis : array.axes) {
      if (seen.insert(axis.dimension()).second && table.has_column(axis.dimension()))
        keys_.push_back({table.header()[table.column(axis.dimension(), "data")], &axis});
    }
  }
  if (keys_.empty()) return;
  for (const LabelledArray& array : arrays) {
    for (const std::vector<std::size_t>& places : entries_of(array.axes)) {
      const Entry entry = entry_of(array, places);
      entries_.emplace(entry.stem + entry.brackets, entry);
      if (entry.column != entry.stem + entry.brackets) entries_.emplace(entry.brackets, entry);
    }
  }
}

std::vector<std::string> LongTable::label_columns() const {
  std::vector<std::string> titles;
  titles.reserve(keys_.size());
  for (const Key& key : keys_) titles.push_back(key.title);
  return titles;
}

LongTable::Entry LongTable::entry_of(const LabelledArray& array,
                                     const std::vector<std::size_t>& places) const {
  Entry entry = {array.name, array.name, brackets_of(array.axes, places)};
  entry.places.resize(keys_.size());
  std::vector<std::string> others;
  for (std::size_t k = 0; k < places.size(); ++k) {
    const auto key = std::ranges::find(keys_, array.axes[k].dimension(),
                                       [](const Key& each) { return each.axis->dimension(); });
    if (key == keys_.end() || entry.places[key - keys_.begin()]) {
      others.push_back(array.axes[k].labels()[places[k]]);
    } else {
      entry.places[key - keys_.begin()] = places[k];
    }
  }
  if (!others.empty()) entry.column += "[" + join(others, ",") + "]";
  return entry;
}

LongTable::Entry LongTable::entry(const std::string& name) const {
  if (const auto found = entries_.find(name); found != entries_.end()) return found->second;
  // The stem may have brackets of its own, as in "weight [kg][Leeds]".
  for (std::size_t open = name.find('['); open < name.size(); open = name.find('[', open + 1)) {
    const auto found = entries_.find(name.substr(open));
    if (found == entries_.end()) continue;
    Entry entry = found->second;
    entry.column.replace(0, entry.stem.size(), name.substr(0, open));
    entry.stem = name.substr(0, open);
    return entry;
  }
  return {name, name, "", std::vector<std::optional<std::size_t>>(keys_.size())};
}

std::vector<std::string> LongTable::names_in(const TextTable& table,
                                             const std::vector<LabelledArray>& arrays) const {
  std::vector<std::string> names;
  for (const LabelledArray& array : arrays) {
    for (const std::string& name : array.entry_names()) {
      if (table.has_column(entry(name).column)) names.push_back(name);
    }
  }
  return names;
}

bool LongTable::Part::lacks_label_of(const Entry& entry) const {
  return !std::ranges::equal(entry.places, places,
                             [](auto wanted, auto own) { return !wanted || own.has_value(); });
}

bool LongTable::Part::holds(const Entry& entry) const {
  return std::ranges::equal(entry.places, places,
                            [](auto wanted, auto own) { return !wanted || wanted == own; });
}

TextTable LongTable::split(const TextTable& table, bool may_have_others,
                           std::vector<std::string>& warnings) {
  std::vector<std::size_t> columns;
  columns.reserve(keys_.size());
  for (const Key& key : keys_) columns.push_back(table.column(key.title, "data"));
  const std::size_t unit = unit_.empty() ? 0 : table.column(unit_, "data.unit");
  std::vector<Record> records = records_of(table);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    Part part = {unit_.empty() ? "" : records[row].cells[unit]};
    if (part.unit.empty() && !unit_.empty())
      table.fail(row, unit, "is empty. Give every row the label of its unit.");
    std::vector<std::string> words(unit_.empty() ? 0 : 1, part.unit);
    for (std::size_t k = 0; k < keys_.size(); ++k) {
      const LabelledAxis& axis = *keys_[k].axis;
      const std::string_view cell = table.cell(row, columns[k]);
      const auto place = part.places.emplace_back(axis.find(cell));
      if (place || cell.empty()) {
        words.push_back(place ? axis.labels()[*place] : "no " + axis.dimension());
      } else if (!may_have_others) {
        table.fail(
            row, columns[k],
            worded(R"(is no label of "{}". Correct it, or leave its lines out with data.where.{})",
                   axis.dimension(), suggest(cell, axis.labels())));
      }
    }
    if (words.size() < keys_.size() + (unit_.empty() ? 0 : 1)) {
      records[row].cells.clear();
      continue;
    }
    parts_.try_emplace(records[row].cells[columns[0]] = join(words, " / "), part);
  }
  std::erase_if(records, [](const Record& record) { return record.cells.empty(); });
  check_coverage(table, may_have_others, warnings);
  std::vector<std::string> titles = titles_of(table);
  titles[columns[0]] = part_column;
  std::set<std::size_t, std::greater<>> spent(columns.begin() + 1, columns.end());
  if (!unit_.empty() && unit != columns[0]) spent.insert(unit);
  for (const std::size_t column : spent) {
    titles.erase(titles.begin() + static_cast<std::ptrdiff_t>(column));
    for (Record& record : records)
      record.cells.erase(record.cells.begin() + static_cast<std::ptrdiff_t>(column));
  }
  return {table, titles, records};
}

void LongTable::check_coverage(const TextTable& table, bool is_needed,
                               std::vector<std::string>& warnings) const {
  for (std::size_t k = 0; k < keys_.size(); ++k) {
    const LabelledAxis& axis = *keys_[k].axis;
    const std::size_t column = table.column(keys_[k].title, "data");
    std::vector<std::string> absent = axis.labels();
    for (const auto& [cell, part] : parts_) {
      if (part.places[k]) absent[*part.places[k]].clear();
    }
    std::erase(absent, "");
    if (is_needed) warn_of_slips(table, column, axis, warnings);
    const auto total = std::ranges::find_if(axis.labels(), [](const std::string& label) {
      return contains({"total", "all", "sum", "overall"}, plain_name(label));
    });
    if (!is_needed && total != axis.labels().end()) {
      warnings.push_back(worded(
          R"("{}" is taken as one more label of "{}". If its lines are totals of the others, leave them out with data.where.)",
          *total, axis.dimension()));
    }
    if (absent.empty()) continue;
    const std::string lack = worded(R"({} has no line for "{}" of "{}".)", table.name(),
                                    shorten(join(absent, R"(", ")")), axis.dimension());
    if (!is_needed) {
      warnings.push_back(lack + " What has no line is never observed.");
      continue;
    }
    std::vector<std::string> others = labels_in_column(table, column);
    std::erase_if(others, [&](const auto& cell) { return axis.find(cell).has_value(); });
    throw InputError(lack + (others.empty() ? " Add some." : suggest(absent[0], others)));
  }
}

}  // namespace plait
