#include "framework/data/table.hpp"

#include <fmt/core.h>

#include <numeric>

#include "framework/data/records.hpp"
#include "framework/support/json.hpp"
#include "framework/support/limits.hpp"
#include "framework/support/text.hpp"

namespace plait::host {

std::string plain_name(std::string_view name) {
  std::string plain = lower_case(name);
  std::erase_if(plain, [](char letter) { return letter == ' ' || letter == '.' || letter == '_'; });
  return plain;
}

TextTable::TextTable(std::string_view text, std::string name, const LayoutOptions& options,
                     bool decimal_comma)
    : name_(std::move(name)), layout_(find_layout(text, name_, options, decimal_comma)) {
  if (!layout_.header.empty()) name_columns(layout_.header.size());
  RecordScanner scanner(text, layout_.separator);
  scanner.skip_to(layout_.first_line);
  std::size_t filled_rows = 0;
  for (Record record; scanner.next(record);) {
    if (record.comment) continue;
    if (header_.empty()) name_columns(record.cells.size());
    // In a table of one column, an empty line is a missing value.
    if (record.is_blank() && header_.size() > 1 && record.cells.size() < header_.size()) continue;
    add_row(record);
    if (!record.is_blank()) filled_rows = lines_.size();
  }
  rows_.resize(filled_rows);
  std::iota(rows_.begin(), rows_.end(), 0);
}

void TextTable::name_columns(std::size_t width) {
  if (width > limits::columns) {
    throw InputError(
        fmt::format("{} has more than the limit of {} columns.", name_, limits::columns));
  }
  header_ = layout_.header;
  header_.resize(width);
  least_cells_ = layout_.header.empty() ? width : 0;
  for (std::size_t k = 0; k < width; ++k) {
    std::string& title = header_[k];
    named_.push_back(!title.empty());
    if (title.empty()) title = fmt::format("V{}", k + 1);
    if (named_[k]) least_cells_ = k + 1;
    if (title.starts_with('\'') && starts_formula(std::string_view(title).substr(1))) {
      title.erase(0, 1);
    }
    by_plain_name_.emplace(plain_name(title), k);
  }
}

void TextTable::add_row(const Record& record) {
  if (record.unclosed) {
    throw InputError(fmt::format("{}, line {}: a quote is never closed.", name_, record.line));
  }
  if (record.used() > header_.size() || record.cells.size() < least_cells_) {
    throw InputError(
        fmt::format("{}, line {}: there are {} cells, but the {} has {}. Correct the line, or set "
                    "data.separator, or data.skip to pass over titles.",
                    name_, record.line, record.cells.size(),
                    layout_.header.empty() ? "first row" : "header", header_.size()));
  }
  lines_.push_back(record.line);
  for (std::size_t k = 0; k < header_.size(); ++k) {
    if (k < record.cells.size()) cells_ += record.cells[k];
    starts_.push_back(cells_.size());
  }
}

std::string_view TextTable::cell(std::size_t row, std::size_t column) const {
  const std::size_t place = rows_[row] * header_.size() + column;
  return std::string_view(cells_).substr(starts_[place], starts_[place + 1] - starts_[place]);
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
    fail_at(location, fmt::format("{} has no column \"{}\".{}", name_, shorten(wanted),
                                  suggest(wanted, header_)));
  }
  if (found.size() > 1) {
    fail_at(location, fmt::format("{} has {} columns called \"{}\". Rename all but one.", name_,
                                  found.size(), shorten(wanted)));
  }
  return found[0];
}

bool TextTable::has_column(const std::string& wanted) const {
  return by_plain_name_.contains(plain_name(wanted));
}

void TextTable::fail(std::size_t row, std::size_t column, const std::string& message) const {
  throw InputError(fmt::format(R"({}, line {}, column "{}": "{}" {})", name_, line(row),
                               shorten(header_[column]), shorten(cell(row, column)), message));
}

}  // namespace plait::host
