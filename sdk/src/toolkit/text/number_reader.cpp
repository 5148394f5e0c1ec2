#include "plait/toolkit/text/number_reader.hpp"

#include <algorithm>

#include "marked_values.hpp"
#include "plait/toolkit/text/censoring.hpp"
#include "plait/toolkit/text/words.hpp"
#include "wording.hpp"

namespace plait {
namespace {

bool may_be_of_unit(char byte) { return byte == '$' || byte == '%' || (byte & 0x80) != 0; }

}  // namespace

NumberReader::NumberReader(const TextTable& table, const std::vector<std::size_t>& columns,
                           const TableOptions& options)
    : table_(table), options_(options), units_(table.header().size()) {
  // A label, or a code for a missing value, is no bound.
  const auto bare = [&](std::size_t row, std::size_t column) {
    const std::string_view cell = unflagged(row, column);
    std::string_view bound = cell;
    const bool censored = take_censoring(bound) != Censoring::none && !options.model_takes_labels;
    return without_unit(censored && !is_missing(row, column) ? bound : cell);
  };
  for (const std::size_t column : columns) {
    for (std::size_t row = 0; row < table.rows() && units_[column].empty(); ++row) {
      if (std::ranges::none_of(table.cell(row, column), may_be_of_unit)) continue;
      const auto [number, unit] = bare(row, column);
      if (!unit.empty() && is_number(number)) units_[column] = unit;
    }
    if (!units_[column].empty() && !options.layout.header &&
        is_number(without_unit(table.header()[column]).first)) {
      table.fail(
          0, column,
          "is under a number that could be the column's name or its first row. Set data.header.");
    }
  }
  if (!options.decimal.empty()) {
    mark_ = options.decimal[0];
    return;
  }
  std::optional<std::pair<std::size_t, std::size_t>> doubtful;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (const std::size_t column : columns) {
      if (table.cell(row, column).find_first_of(".,") == std::string_view::npos) continue;
      const std::string cell = bare(row, column).first;
      const bool point = parse_decimal(cell, '.').has_value();
      if (point != parse_decimal(cell, ',').has_value()) {
        mark_ = point ? '.' : ',';
        return;
      }
      // Where points group thousands, spreadsheets separate cells with semicolons.
      const bool unusual = !parse_number(cell) || table.layout().separator == ';';
      if (point && unusual && !doubtful) doubtful = {row, column};
    }
  }
  if (!doubtful) return;
  const std::string cell = bare(doubtful->first, doubtful->second).first;
  table.fail(
      doubtful->first, doubtful->second,
      worded(R"(could be {} or {}. Set data.decimal to "." for the first, or "," for the second.)",
             *parse_decimal(cell, '.'), *parse_decimal(cell, ',')));
}

double NumberReader::number(std::size_t row, std::size_t column) const {
  Censoring censoring = Censoring::none;
  const double value = number(row, column, censoring);
  if (censoring == Censoring::none) return value;
  table_.fail(row, column, "is a censored value, which only an observation may be. Give a number.");
}

double NumberReader::number(std::size_t row, std::size_t column, Censoring& censoring) const {
  std::string_view text = unflagged(row, column);
  censoring = take_censoring(text);
  if (units_[column].empty()) {
    if (const std::optional<double> value = parse_decimal(text, mark_)) return *value;
  }
  const auto [cell, unit] = without_unit(text);
  if (const std::optional<double> value = parse_decimal(cell, mark_)) {
    // Tables often give the currency once, but 5 among percentages could be 500%.
    if (unit == units_[column] || (unit.empty() && (units_[column] != "%" || *value == 0)))
      return *value;
    table_.fail(
        row, column,
        worded("lacks the sign {} of other cells. Use one unit throughout.", units_[column]));
  }
  if (is_number(cell)) {
    table_.fail(row, column,
                worded(R"(does not have the decimal mark "{}" of the other cells or of )"
                       "data.decimal. Use one mark throughout.",
                       mark_));
  }
  if (censoring != Censoring::none && !text.ends_with('>'))
    table_.fail(row, column, "looks censored, but has no number. Give its bound, as in <0.5.");
  if (is_missing(row, column))
    table_.fail(row, column, "is missing, which only an observation may be.");
  refuse_word(row, column);
}

bool NumberReader::is_missing(std::size_t row, std::size_t column) const {
  const std::string_view cell = table_.cell(row, column);
  const std::string_view bare = unflagged(row, column);
  return plait::is_missing(cell, options_.missing) || is_withheld(bare) ||
         (bare != cell && plait::is_missing(bare, options_.missing));
}

std::string_view NumberReader::unflagged(std::size_t row, std::size_t column) const {
  return without_flag(table_.cell(row, column), options_.flags);
}

void NumberReader::refuse_word(std::size_t row, std::size_t column) const {
  const std::string_view cell = table_.cell(row, column);
  const std::size_t end = cell.find_last_of("0123456789") + 1;
  const bool is_bracketed = cell.size() > 2 && cell.starts_with('(') && cell.ends_with(')') &&
                            is_number(cell.substr(1, cell.size() - 2));
  if (is_bracketed || (cell.substr(end) == "-" && is_number(cell.substr(0, end))))
    table_.fail(row, column, "is not a finite number. If it is negative, write it as in -5.");
  if (end < cell.size() && is_reading(cell.substr(0, end))) {
    table_.fail(
        row, column,
        worded(R"(is not a finite number. If "{}" is a flag that leaves the value as it )"
               "is, list it in data.flags. Or else correct the cell, or list it in data.missing.",
               shorten(trim(cell.substr(end)))));
  }
  if (table_.header().size() > 1 && table_.rows() > 1 &&
      table_.all_cells(column, [](std::string_view each) { return !is_reading(each); })) {
    table_.fail(
        row, column,
        "is not a number, nor is any in its column. Name the columns to read in data.columns.");
  }
  table_.fail(row, column,
              "is not a finite number. Correct it, or list it in data.missing." +
                  (row > 0 ? "" : advice_to_drop(table_, row)));
}

}  // namespace plait
