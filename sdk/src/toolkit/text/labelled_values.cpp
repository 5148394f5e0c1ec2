#include "plait/toolkit/text/labelled_values.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "plait/toolkit/text/chosen_rows.hpp"
#include "plait/toolkit/text/number_reader.hpp"
#include "wording.hpp"

namespace plait {
namespace {

using Places = std::vector<std::size_t>;

/// How many of an axis's labels are among these cells.
std::size_t labels_among(const LabelledAxis& axis, const std::vector<std::string>& cells) {
  std::set<std::size_t> found;
  for (const std::string& cell : cells) {
    if (const auto place = axis.find(cell)) found.insert(*place);
  }
  return found.size();
}

class ValuesReader {
 public:
  ValuesReader(TextTable table, const ValuesWanted& wanted, const TableOptions& options)
      : table_(std::move(table)), wanted_(wanted), options_(options), axes_(wanted.array.axes) {}

  TableOfValues read() {
    drop_empty_rows(table_);
    if (table_.rows() == 0) throw InputError(table_.name() + " has a header, but no rows.");
    if (!is_bare()) take_header_of_numbers();
    is_key_.resize(table_.header().size());
    keys_.resize(axes_.size());
    find_keys();
    find_values();
    if (axes_.empty()) take_sizes();
    place_the_rest();
    fill();
    return std::move(result_);
  }

 private:
  std::size_t count() const {
    std::size_t entries = 1;
    for (const LabelledAxis& axis : axes_) entries *= axis.size();
    return entries;
  }

  /// Whether it has a cell for each entry and no more, so that none is a label.
  bool is_bare() const { return table_.rows() * table_.header().size() == count(); }

  /// Labels such as 0, 5 and 15 look like a first row.
  void take_header_of_numbers() {
    if (!table_.layout().header.empty() || options_.layout.header == false || table_.rows() < 2)
      return;
    std::vector<Record> rows = records_of(table_);
    const std::vector<std::string> first = rows[0].cells;
    const auto is_across = [&](const LabelledAxis& axis) {
      return !axis.dimension().empty() && axis.size() > 1 &&
             labels_among(axis, first) == axis.size();
    };
    if (std::ranges::none_of(axes_, is_across)) return;
    rows.erase(rows.begin());
    table_ = TextTable(table_, first, rows);
  }

  bool has_words(std::size_t column) const {
    std::size_t words = 0;
    for (std::size_t row = 0; row < table_.rows(); ++row)
      words += is_missing(table_.cell(row, column)) || is_number(table_.cell(row, column)) ? 0 : 1;
    const std::string_view first = first_cell(table_, column);
    return 2 * words > table_.rows() &&
           std::ranges::none_of(std::array{"%", "$", "€", "£"}, [&](auto sign) {
             return first.find(sign) != std::string_view::npos;
           });
  }

  /// The column that holds most of the labels. A column of numbers must hold them all.
  std::optional<std::size_t> column_of_labels(const LabelledAxis& axis) const {
    constexpr std::size_t most_tried = 50;
    std::optional<std::size_t> best;
    std::size_t most = 0;
    for (std::size_t k = 0; k < std::min(is_key_.size(), most_tried) && most < axis.size(); ++k) {
      const std::string& title = table_.header()[k];
      if (is_key_[k] || title == wanted_.column || title == wanted_.array.name ||
          (k > 0 && axis.find(title)))
        continue;
      const std::size_t found = labels_among(axis, labels_in_column(table_, k));
      if (found <= most) continue;
      const bool may_be_sparse = wanted_.otherwise && k < axes_.size() && found > 0;
      if (!has_words(k) && (is_bare() || (found < axis.size() && !may_be_sparse))) continue;
      best = k;
      most = may_be_sparse ? axis.size() : found;
    }
    return best;
  }

  void find_keys() {
    for (const bool by_name : {true, false}) {
      for (std::size_t k = 0; k < axes_.size(); ++k) {
        const std::string& dimension = axes_[k].dimension();
        if (keys_[k] || dimension.empty() || (by_name && !table_.has_column(dimension))) continue;
        const auto column = by_name ? table_.column(dimension, "") : column_of_labels(axes_[k]);
        if (!column || is_key_[*column]) continue;
        keys_[k] = column;
        is_key_[*column] = true;
      }
    }
    // Of two columns of one dimension, the first is for the first index.
    if (is_square() && keys_[1] && keys_[1] < keys_[0]) std::swap(keys_[0], keys_[1]);
  }

  bool is_square() const {
    return axes_.size() == 2 && !axes_[0].dimension().empty() &&
           axes_[0].dimension() == axes_[1].dimension();
  }

  void find_values() {
    const std::vector<std::string> titles = titles_of(table_);
    if (!wanted_.column.empty()) return values_.push_back(table_.column(wanted_.column, "column"));
    for (std::size_t k = axes_.size(); k-- > 0 && !across_;) {
      if (keys_[k] || axes_[k].dimension().empty()) continue;
      for (std::size_t column = 0; column < titles.size(); ++column) {
        const auto place = is_key_[column] ? std::nullopt : axes_[k].find(titles[column]);
        if (!place) continue;
        across_ = k;
        values_.push_back(column);
        places_across_.push_back(*place);
      }
    }
    if (across_) return;
    const bool is_matrix =
        axes_.empty() && titles[0].empty() && titles.size() > 2 && table_.rows() > 1;
    if (!is_matrix && table_.has_column(wanted_.array.name))
      return values_.push_back(table_.column(wanted_.array.name, "column"));
    for (std::size_t k = 0; k < titles.size(); ++k) {
      const bool numbers_rows = k == 0 && titles.size() > 1 && !table_.layout().header.empty() &&
                                contains({"", "X", "...1", "Unnamed: 0"}, titles[0]);
      if (!is_key_[k] && !numbers_rows && !has_words(k) && !first_cell(table_, k).empty())
        values_.push_back(k);
    }
    if (values_.empty()) throw InputError(table_.name() + " has no column of numbers.");
  }

  std::optional<std::size_t> unused_words() const {
    for (std::size_t k = 0; k < is_key_.size(); ++k) {
      if (!is_key_[k] && std::ranges::count(values_, k) == 0 && has_words(k)) return k;
    }
    return std::nullopt;
  }

  /// One number may be on the line that has its name.
  void take_sizes() {
    const std::string& name = wanted_.array.name;
    if (const auto words = unused_words();
        words && table_.rows() > 1 && !wanted_.may_ignore_labels) {
      Places rows;
      for (std::size_t row = 0; row < table_.rows(); ++row) {
        if (table_.cell(row, *words) == name) rows.push_back(row);
      }
      if (rows.size() != 1) {
        table_.fail(0, *words,
                    worded(R"(is a label, but "{}" has no dimension. Declare it with one, as in )"
                           R"({}[town], or choose one line with "where".)",
                           name, name));
      }
      table_.keep_rows(rows);
    }
    if (values_.size() > 1 && table_.rows() == 1 && !table_.layout().header.empty())
      refuse_columns();
    for (const std::size_t size : {table_.rows(), values_.size()}) {
      if (size > 1) axes_.emplace_back(Axis{size});
    }
    keys_.resize(axes_.size());
  }

  [[noreturn]] void refuse_columns() const {
    std::vector<std::string> titles;
    for (const std::size_t k : values_) titles.push_back(table_.header()[k]);
    throw InputError(worded(R"({} has no column "{}", and several that hold numbers. Choose one )"
                            R"(with "column".{})",
                            table_.name(), wanted_.array.name,
                            suggest(wanted_.array.name, titles)));
  }

  /// The indices that have no labels in the table go by position: the last across, if there are
  /// several columns, and the others down the lines.
  void place_the_rest() {
    for (std::size_t k = 0; k < axes_.size(); ++k) {
      if (!keys_[k] && k != across_) down_.push_back(k);
    }
    const auto words = unused_words();
    for (const std::size_t k : down_) {
      if (axes_[k].is_numbered()) continue;
      if (words) refuse_label(k, 0, labels_in_column(table_, *words));
      // The lines of a square matrix are in the order of its header.
      if (!(is_square() && across_)) result_.unmatched.push_back(k);
    }
    if (across_ || values_.size() == 1) return;
    if (down_.empty()) refuse_columns();
    across_ = down_.back();
    down_.pop_back();
    const LabelledAxis& axis = axes_[*across_];
    const bool is_named = !table_.layout().header.empty();
    if (is_named && axes_.size() == 1 && table_.rows() > 1) refuse_columns();
    if (values_.size() != axis.size()) {
      if (is_named && !axis.is_numbered()) refuse_label(*across_, 0, table_.header());
      throw InputError(worded(R"({} has {} of numbers, but "{}" needs {}.)", table_.name(),
                              so_many(values_.size(), "column"), wanted_.array.name, axis.size()));
    }
    for (std::size_t k = 0; k < values_.size(); ++k) places_across_.push_back(k);
    if (!is_square() || !keys_[0] || table_.rows() != axis.size()) return;
    // Its columns are in the order of its lines.
    result_.unmatched.clear();
    for (std::size_t row = 0; row < table_.rows(); ++row)
      places_across_[row] = axis.find(table_.cell(row, *keys_[0])).value_or(row);
  }

  [[noreturn]] void refuse_label(std::size_t axis, std::size_t place,
                                 const std::vector<std::string>& cells) const {
    const std::string& label = axes_[axis].labels()[place];
    std::vector<std::string> others = cells;
    std::erase_if(others, [&](const auto& cell) { return cell.empty() || axes_[axis].find(cell); });
    throw InputError(
        worded(R"({} has nothing for the label "{}" of "{}".{})", table_.name(), shorten(label),
               axes_[axis].dimension(),
               others.empty() ? R"( Add it, or give a "default".)" : suggest(label, others)));
  }

  /// The places of the indices that go down the lines, for each line of a group in turn.
  std::vector<Places> places_down() const {
    LabelledAxes down;
    for (const std::size_t k : down_) down.push_back(axes_[k]);
    if (!is_square() || down_.size() != 1 || axes_[0].is_numbered() ||
        values_.size() != axes_[0].size())
      return entries_of(down);
    std::vector<Places> places;
    for (const std::size_t place : places_across_) places.push_back({place});
    return places;
  }

  void fill() {
    for (const LabelledAxis& axis : axes_) result_.sizes.push_back(axis.size());
    result_.entries.assign(count(), not_a_number);
    const NumberReader numbers(table_, values_, options_);
    const std::vector<Places> down = places_down();
    std::map<Places, std::size_t> lines_of_group;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      Places places(axes_.size());
      if (!find_labels(row, places)) continue;
      const std::size_t line = down_.empty() && has_keys() ? 0 : lines_of_group[places]++;
      if (line >= down.size()) continue;
      for (std::size_t k = 0; k < down_.size(); ++k) places[down_[k]] = down[line][k];
      for (std::size_t k = 0; k < values_.size(); ++k) {
        if (across_) places[*across_] = places_across_[k];
        set(places, row, values_[k], numbers);
      }
    }
    check_labels();
    for (const auto& [group, lines] : lines_of_group) {
      if (lines == down.size()) continue;
      throw InputError(
          worded(R"({} has {} where "{}" needs {}, and no labels by which to match them.)",
                 table_.name(), so_many(lines, "line"), wanted_.array.name, down.size()));
    }
    fill_gaps();
  }

  bool has_keys() const { return std::ranges::count(is_key_, true) > 0; }

  bool find_labels(std::size_t row, Places& places) const {
    for (std::size_t k = 0; k < axes_.size(); ++k) {
      const auto place = keys_[k] ? axes_[k].find(table_.cell(row, *keys_[k])) : 0;
      if (!place) {
        if (wanted_.otherwise) refuse_other_label(row, k);
        return false;
      }
      places[k] = *place;
    }
    return true;
  }

  /// With a default, a slip in a label would otherwise go unseen.
  void refuse_other_label(std::size_t row, std::size_t axis) const {
    const std::string_view cell = table_.cell(row, *keys_[axis]);
    table_.fail(row, *keys_[axis],
                worded(R"(is no label of "{}". Correct it, or leave its lines out with "where".{})",
                       axes_[axis].dimension(), suggest(cell, axes_[axis].labels())));
  }

  void set(const Places& places, std::size_t row, std::size_t column, const NumberReader& numbers) {
    if (is_missing(table_.cell(row, column), options_.missing)) {
      if (wanted_.otherwise) return;
      table_.fail(row, column, R"(is missing. Fill it in, or give a "default".)");
    }
    std::size_t entry = 0;
    for (std::size_t k = 0; k < axes_.size(); ++k) entry = entry * axes_[k].size() + places[k];
    const double value = numbers.number(row, column);
    double& own = result_.entries[entry];
    if (!std::isnan(own) && own != value) {
      table_.fail(
          row, column,
          worded(
              R"(is a second value for {}{}, after {}. Remove one, or choose the lines with "where".)",
              wanted_.array.name, shorten(brackets_of(axes_, places)), own));
    }
    own = value;
  }

  void check_labels() const {
    for (std::size_t k = 0; k < axes_.size() && !wanted_.otherwise; ++k) {
      if (!keys_[k] && (k != across_ || labels_among(axes_[k], table_.header()) == 0)) continue;
      const std::vector<std::string> cells =
          keys_[k] ? labels_in_column(table_, *keys_[k]) : table_.header();
      std::vector<bool> found(axes_[k].size());
      for (const std::string& cell : cells) {
        if (const auto place = axes_[k].find(cell)) found[*place] = true;
      }
      const auto absent = std::ranges::find(found, false);
      if (absent != found.end())
        refuse_label(k, static_cast<std::size_t>(absent - found.begin()), cells);
    }
  }

  void fill_gaps() {
    for (std::size_t k = 0; k < result_.entries.size(); ++k) {
      if (!std::isnan(result_.entries[k])) continue;
      if (!wanted_.otherwise) {
        throw InputError(worded(R"({} has no value for {}{}. Add it, or give a "default".)",
                                table_.name(), wanted_.array.name,
                                shorten(brackets_of(axes_, entries_of(axes_)[k]))));
      }
      result_.entries[k] = *wanted_.otherwise;
    }
  }

  TextTable table_;
  const ValuesWanted& wanted_;
  const TableOptions& options_;
  LabelledAxes axes_;
  std::vector<std::optional<std::size_t>> keys_;  ///< For each index, the column of its labels.
  std::vector<bool> is_key_;                      ///< For each column.
  Places values_;                                 ///< The columns that hold them.
  std::optional<std::size_t> across_;             ///< The index that runs across those.
  Places places_across_;
  Places down_;  ///< The other indices, which go by the order of the lines.
  TableOfValues result_;
};

}  // namespace

TableOfValues read_values(TextTable table, const ValuesWanted& wanted,
                          const TableOptions& options) {
  return ValuesReader(std::move(table), wanted, options).read();
}

}  // namespace plait
