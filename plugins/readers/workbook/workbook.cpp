// Chooses a sheet, and gives it as CSV whose lines are the sheet's rows.
#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <ranges>

#include "book.hpp"
#include "plait/plugin.hpp"
#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::readers {
namespace {

std::string csv_cell(const std::string& text) {
  if (text.find_first_of(",\"") == std::string::npos) return text;
  return '"' + boost::replace_all_copy(text, "\"", "\"\"") + '"';
}

void write_csv(const Cells& cells, Reading& reading) {
  if (cells.empty()) return;
  const auto [left, right] =
      std::ranges::minmax(std::views::transform(std::views::keys(cells), &Place::column));
  const std::size_t rows = cells.rbegin()->first.row;
  reading.check_size(rows * (right - left + 1));
  auto cell = cells.lower_bound({1, 0});
  for (std::size_t row = 1; row <= rows; ++row) {
    std::string line;
    std::size_t column = left;
    for (; cell != cells.end() && cell->first.row == row; ++cell) {
      line.append(cell->first.column - column, ',').append(csv_cell(cell->second.text));
      column = cell->first.column;
    }
    reading.append(line.append(right - column, ',').append("\n"));
  }
}

class WorkbookReader final : public Implements<Reader> {
 public:
  explicit WorkbookReader(Context& context) : context_(context), options_(context) {}

  void read(const DataFile& file, Reading& reading) override {
    Package package(file, reading);
    const Book book(package);
    Sheet sheet = options_["sheet"].given() ? named_sheet(book, file) : only_sheet(book, file);
    check_formulas(sheet, file);
    unmerge(sheet.cells, sheet.merged, package);
    const Options mark = options_["decimal"];
    sheet.warnings.push_back(match_decimal_marks(sheet.cells, mark.given() ? mark.text() : ""));
    for (const std::string& note : sheet.notes) context_.note(note.c_str(), note.c_str());
    for (const std::string& warning : sheet.warnings) {
      if (!warning.empty()) context_.warn(fmt::format("{}: {}", file.name, warning).c_str());
    }
    write_csv(sheet.cells, reading);
  }

 private:
  Sheet named_sheet(const Book& book, const DataFile& file) const {
    const Options wanted = options_["sheet"];
    std::vector<std::string> titles;
    for (const Book::Tab& tab : book.tabs()) {
      if (wanted.is(tab.title)) return book.sheet(tab);
      titles.push_back(tab.title);
    }
    wanted.fail(fmt::format(R"({} has no sheet "{}".{})", file.name, shorten(wanted.text()),
                            suggest(wanted.text(), titles)));
  }

  /// The one with numbers among those that Excel shows, or else among the hidden ones.
  static Sheet only_sheet(const Book& book, const DataFile& file) {
    Sheet only;
    std::vector<std::string> titles;
    for (const bool hidden : {false, true}) {
      for (const Book::Tab& tab : book.tabs()) {
        if (tab.hidden != hidden) continue;
        Sheet sheet = book.sheet(tab);
        const bool has_values =
            std::ranges::any_of(std::views::values(sheet.cells), is_value, &Cell::text);
        if (has_values) titles.push_back(tab.title);
        if (hidden) sheet.notes.push_back(fmt::format(R"(the hidden sheet "{}")", tab.title));
        if (has_values || only.cells.empty()) only = std::move(sheet);
      }
      if (!titles.empty()) break;
    }
    if (titles.size() > 1) {
      throw InputError(fmt::format("{} has several sheets. Name one of {} in data.sheet.",
                                   file.name, join(titles)));
    }
    return only;
  }

  /// The host refuses such a cell if it reads it, but may pass over its column or its line.
  void check_formulas(Sheet& sheet, const DataFile& file) const {
    const auto first = std::ranges::find(sheet.cells, Cell::Kind::uncalculated,
                                         [](const auto& entry) { return entry.second.kind; });
    if (first == sheet.cells.end()) return;
    if (const auto time = uncalculated_time(sheet.cells); time && !options_["time"].given()) {
      throw InputError(fmt::format(
          "{}: cell {} is a formula with no saved value, and its column may hold the times. Open "
          "the workbook in Excel and save it, or name another column in data.time.",
          file.name, time->name()));
    }
    sheet.warnings.push_back(
        fmt::format("cell {} is a formula that was never calculated, so no such cell is read. If "
                    "one is needed, open the workbook in Excel and save it.",
                    first->first.name()));
  }

  Context& context_;
  Options options_;
};

}  // namespace
}  // namespace plait::readers

PLAIT_EXPORT(plait::readers::WorkbookReader)
