#include "plait/toolkit/text/text_table.hpp"

#include <algorithm>
#include <set>

#include "marked_values.hpp"
#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/censoring.hpp"
#include "plait/toolkit/text/records.hpp"
#include "plait/toolkit/text/words.hpp"
#include "time_cells.hpp"

namespace plait {
namespace {

/// Without the apostrophe that `CsvWriter` puts before what a spreadsheet would run.
std::string_view unguarded(std::string_view cell) {
  return cell.starts_with('\'') && starts_formula(cell.substr(1)) ? cell.substr(1) : cell;
}

std::string line_in(const std::string& file, std::size_t line) {
  return file + ", line " + std::to_string(line);
}

/// They become comments, so that the others keep their numbers.
std::string without_lines(std::string_view text, const std::vector<std::size_t>& lines) {
  const std::set dropped(lines.begin(), lines.end());
  std::string rest;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = take_line(text);
    rest.append(dropped.contains(number) ? "#" : line) += '\n';
  }
  return rest;
}

bool has_value(const Record& record) {
  return std::ranges::any_of(record.cells, [](std::string_view cell) {
    return is_value(without_flag(cell)) || parse_duration(cell) ||
           (cell.find(' ') != std::string_view::npos && number_in_label(cell));
  });
}

/// From the first of the leading columns that tells the rows apart, or else from all their words.
std::vector<std::string> series_names(const TextTable& table, std::size_t leading) {
  std::vector<std::string> joined(table.rows());
  for (std::size_t column = 0; column < leading; ++column) {
    std::vector<std::string> names;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const std::string& name = names.emplace_back(table.cell(row, column));
      if (is_word(name)) joined[row] += (joined[row].empty() ? "" : " ") + name;
    }
    if (!contains(names, "") && std::set(names.begin(), names.end()).size() == names.size())
      return names;
  }
  return joined;
}

}  // namespace

std::string_view first_cell(const TextTable& table, std::size_t column) {
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (!is_missing(table.cell(row, column))) return table.cell(row, column);
  }
  return {};
}

std::string plain_label(std::string_view label) {
  // The letters under the accents of U+00C0 to U+017F, or a dash.
  constexpr std::string_view bare =
      "AAAAAA-CEEEEIIII-NOOOOO--UUUUY--aaaaaa-ceeeeiiii-nooooo--uuuuy-y"
      "AaAaAaCcCcCcCcDd--EeEeEeEeEeGgGgGgGgHh--IiIiIiIiI---JjKk-LlLlLl-"
      "---NnNnNn---OoOoOo--RrRrRrSsSsSsSsTtTt--UuUuUuUuUuUuWwYyYZzZzZz-";
  std::string plain;
  for (std::size_t k = 0; k < label.size(); ++k) {
    const bool two_bytes = (label[k] & 0xE0) == 0xC0 && k + 1 < label.size();
    const int code = two_bytes ? ((label[k] & 0x1F) << 6) + (label[k + 1] & 0x3F) : 0;
    const char letter = code >= 0xC0 && code < 0x180 ? bare[code - 0xC0] : '-';
    const bool unseen = code == 0xA0 || (code >= 0x300 && code < 0x370);
    if (!unseen) plain += letter == '-' ? label[k] : letter;
    if (unseen || letter != '-') ++k;
  }
  return plain_name(plain);
}

TextTable::TextTable(std::string_view text, std::string name, const LayoutOptions& options,
                     bool decimal_comma)
    : name_(std::move(name)) {
  const std::string rest = options.drop.empty() ? "" : without_lines(text, options.drop);
  if (!options.drop.empty()) text = rest;
  layout_ = find_layout(text, name_, options, decimal_comma);
  if (!layout_.header.empty()) name_columns(layout_.header.size());
  read_rows(text, false);
  if (commented_rows_ > 0 &&
      all_cells(0, [](std::string_view first) { return !is_value(first); })) {
    read_rows(text, true);
  }
}

TextTable::TextTable(const TextTable& like, std::vector<std::string> header,
                     const std::vector<Record>& rows)
    : name_(like.name_),
      layout_(like.layout_),
      remainder_(like.remainder_),
      commented_rows_(like.commented_rows_) {
  layout_.first_time_column.reset();
  start_again(std::move(header));
  for (const Record& row : rows) add_row(row);
}

/// With `numbered_rows`, a first cell such as #3 is a name and starts no comment.
void TextTable::read_rows(std::string_view text, bool numbered_rows) {
  clear_rows();
  commented_rows_ = 0;
  RecordScanner scanner(text, layout_.separator);
  scanner.skip_to(layout_.first_line);
  std::size_t filled_rows = 0;
  bool after_gap = false;
  for (Record record; scanner.next(record);) {
    if (record.comment) {
      if (header_.size() < 2 || record.cells.size() != header_.size() || !has_value(record))
        continue;
      if (!numbered_rows || !is_value(record.cells[0])) {
        ++commented_rows_;
        continue;
      }
      record.cells[0].insert(0, "#");
    }
    if (header_.empty()) name_columns(record.cells.size());
    if (filled_rows > 0 && !record.is_blank() &&
        ends_at(record, filled_rows - 1, after_gap, scanner))
      break;
    after_gap = record.is_blank();
    // In a table of one column, an empty line is a missing value.
    if (record.is_blank() && header_.size() > 1 && record.cells.size() < header_.size()) continue;
    add_row(record);
    if (!record.is_blank()) filled_rows = lines_.size();
  }
  rows_.resize(filled_rows);
}

/// Words end a table of values if an empty line sets them apart, or if they are a phrase that no
/// value follows. Any other words are a fault in a row. `last` is the row before them.
bool TextTable::ends_at(const Record& record, std::size_t last, bool after_gap,
                        RecordScanner rest) {
  const bool phrase = record.used() == 1 && record.cells[0].find(' ') != std::string::npos;
  if (!(after_gap && header_.size() > 1) && !phrase) return false;
  const auto is_prose = [](std::string_view text) { return is_word(text) && !is_reading(text); };
  if (has_value(record) || std::ranges::none_of(record.cells, is_prose)) return false;
  bool follows_values = false;
  bool fits = record.used() > 1 || (!phrase && record.cells.size() == header_.size());
  for (std::size_t k = 0; k < header_.size(); ++k) {
    if (!is_value(cell(last, k)) && !is_censored(cell(last, k))) continue;
    follows_values = true;
    fits = fits && k < record.cells.size() && !is_word(record.cells[k]);
  }
  if (!follows_values || fits || (header_.size() == 1 && !after_gap)) return false;
  bool values_below = false;
  for (Record below; !values_below && rest.next(below);)
    values_below = !below.comment && has_value(below);
  if (values_below && (!after_gap || header_.size() == 1)) return false;
  remainder_ = {record.line, values_below};
  return true;
}

void TextTable::transpose() {
  const TextTable wide = *this;
  const std::size_t first = *layout_.first_time_column;
  std::vector<std::string> header = series_names(wide, first);
  header.insert(header.begin(), "time");
  start_again(std::move(header));
  column_lines_ = {layout_.first_line - 1};
  for (std::size_t row = 0; row < wide.rows(); ++row) column_lines_.push_back(wide.line(row));
  for (std::size_t k = first; k < wide.header_.size() && wide.is_named(k); ++k) {
    Record record = {.cells = {wide.header_[k]}, .line = column_lines_[0]};
    for (std::size_t row = 0; row < wide.rows(); ++row)
      record.cells.emplace_back(wide.cell(row, k));
    add_row(record);
  }
}

void TextTable::lengthen(std::size_t unit) {
  const TextTable wide = *this;
  start_again({wide.header_[unit], "time", "value"});
  for (std::size_t row = 0; row < wide.rows(); ++row) {
    for (std::size_t k = *layout_.first_time_column; k < wide.header_.size() && wide.is_named(k);
         ++k) {
      add_row({.cells = {std::string(wide.cell(row, unit)), wide.header_[k],
                         std::string(wide.cell(row, k))},
               .line = wide.line(row)});
    }
  }
}

void TextTable::start_again(std::vector<std::string> header) {
  layout_.header = std::move(header);
  named_.clear();
  by_plain_name_.clear();
  name_columns(layout_.header.size());
  clear_rows();
}

void TextTable::clear_rows() {
  cells_.clear();
  starts_ = {0};
  lines_ = rows_ = {};
}

void TextTable::name_columns(std::size_t width) {
  if (width > RecordScanner::most_cells) {
    throw InputError(name_ + " has more than the limit of " +
                     std::to_string(RecordScanner::most_cells) + " columns.");
  }
  header_ = layout_.header;
  header_.resize(width);
  least_cells_ = layout_.header.empty() ? width : 0;
  for (std::size_t k = 0; k < width; ++k) {
    std::string& title = header_[k];
    named_.push_back(!title.empty());
    // R writes the names of a matrix's rows before its own V1.
    if (title.empty())
      title = k == 0 && contains(header_, "V1") ? "V0" : "V" + std::to_string(k + 1);
    if (named_[k]) least_cells_ = k + 1;
    title = std::string(unguarded(title));
    by_plain_name_.emplace(plain_name(title), k);
  }
}

void TextTable::add_row(const Record& record) {
  if (record.unclosed) {
    throw InputError(line_in(name_, record.line) + ": a quote is never closed.");
  }
  if (record.used() > header_.size() || record.cells.size() < least_cells_) {
    throw InputError(
        line_in(name_, record.line) + ": there are " + std::to_string(record.cells.size()) +
        " cells, but the " + (layout_.header.empty() ? "first row" : "header") + " has " +
        std::to_string(header_.size()) +
        ". Correct the line, or set data.separator. If it is not data, list its number in "
        "data.drop; or set data.skip to pass over titles.");
  }
  rows_.push_back(lines_.size());
  lines_.push_back(record.line);
  for (std::size_t k = 0; k < header_.size(); ++k) {
    if (k < record.cells.size()) cells_ += unguarded(record.cells[k]);
    cells_ += '\0';
    starts_.push_back(cells_.size());
  }
}

std::string_view TextTable::cell(std::size_t row, std::size_t column) const {
  const std::size_t place = rows_[row] * header_.size() + column;
  return std::string_view(cells_).substr(starts_[place], starts_[place + 1] - starts_[place] - 1);
}

void TextTable::keep_rows(const std::vector<std::size_t>& rows) {
  std::vector<std::size_t> kept = rows;
  for (std::size_t& row : kept) row = rows_[row];
  rows_ = std::move(kept);
}

std::size_t TextTable::column(const std::string& wanted, const std::string& location) const {
  std::vector<std::size_t> alike;
  std::vector<std::size_t> same;
  for (auto [entry, end] = by_plain_name_.equal_range(plain_name(wanted)); entry != end; ++entry) {
    (header_[entry->second] == wanted ? same : alike).push_back(entry->second);
  }
  const std::vector<std::size_t>& found = same.empty() ? alike : same;
  if (found.empty()) {
    fail_at(location,
            name_ + " has no column \"" + shorten(wanted) + "\"." + suggest(wanted, header_));
  }
  if (found.size() > 1) {
    fail_at(location, name_ + " has " + std::to_string(found.size()) + " columns called \"" +
                          shorten(wanted) + "\". Rename all but one.");
  }
  return found[0];
}

bool TextTable::has_column(const std::string& wanted) const {
  return by_plain_name_.contains(plain_name(wanted));
}

std::string TextTable::about(std::size_t row, std::size_t column,
                             const std::string& message) const {
  return line_in(name_, column_lines_.empty() ? line(row) : column_lines_[column]) + ", column \"" +
         shorten(column_lines_.empty() ? header_[column] : cell(row, 0)) + "\": \"" +
         shorten(cell(row, column)) + "\" " + message;
}

void TextTable::fail(std::size_t row, std::size_t column, const std::string& message) const {
  throw InputError(about(row, column, message));
}

}  // namespace plait
