// The cells of a workbook, by ECMA-376 part 1, section 18.
#include "book.hpp"

#include <fmt/format.h>

#include <boost/algorithm/string/replace.hpp>
#include <boost/locale/encoding_utf.hpp>
#include <charconv>
#include <cmath>
#include <set>

#include "plait/toolkit/text/cells.hpp"

namespace plait::readers {
namespace {

/// Takes an escape such as _x000D_, which stands for one unit of UTF-16, off the front of `text`.
std::optional<char16_t> take_escape(std::string_view& text) {
  constexpr std::size_t length = 7;
  if (text.size() < length || !text.starts_with("_x") || text[length - 1] != '_') return {};
  std::uint16_t unit = 0;
  if (std::from_chars(&text[2], &text[length - 1], unit, 16).ptr != &text[length - 1]) return {};
  text.remove_prefix(length);
  return unit;
}

/// Without its escapes, and on one line.
std::string shown_text(std::string_view stored) {
  std::string text;
  while (!stored.empty()) {
    std::u16string units;
    while (const std::optional<char16_t> unit = take_escape(stored)) units += *unit;
    if (!units.empty()) {
      text += boost::locale::conv::utf_to_utf<char>(units);
    } else {
      text += stored[0];
      stored.remove_prefix(1);
    }
  }
  boost::replace_all(text, "\r\n", " ");
  std::ranges::replace_if(text, [](unsigned char byte) { return byte < ' ' && byte != '\t'; }, ' ');
  return text;
}

/// Text comes whole, or in runs that differ in style.
std::string text_of(pugi::xml_node item) {
  std::string text = item.child_value("t");
  for (const pugi::xml_node run : item.children("r")) text += run.child_value("t");
  return shown_text(text);
}

std::string main_part(Package& package) {
  for (const Package::Link& link : package.links("")) {
    if (link.type == "officeDocument") return link.part;
  }
  return "xl/workbook.xml";
}

/// Libraries that write formulas do not work them out. They save no value, or they save 0 and ask
/// for the workbook to be calculated when it is opened.
class Formulas {
 public:
  explicit Formulas(bool awaits_calculation) : awaits_calculation_(awaits_calculation) {}

  void add(Place place, pugi::xml_node stored) {
    const pugi::xml_node formula = stored.child("f");
    const std::string_view type = stored.attribute("t").as_string("n");
    if (formula.empty() || type == "inlineStr") return;
    Range range = {place, place};
    if (formula.attribute("t").value() == std::string_view("array"))
      range.last = std::max(place, Range::of(formula.attribute("ref").value()).last);
    const std::string_view value = stored.child_value("v");
    if (value.empty() && (type != "str" || stored.child("v").empty())) {
      unsaved_.push_back(range);
    } else if (awaits_calculation_ && type == "n" && value == "0") {
      zeros_.push_back(range);
    } else {
      calculated_.insert(place.column);
    }
  }

  /// A zero may be a true result where other formulas of its column have values.
  void mark(Sheet& sheet, Package& package) {
    std::optional<Place> doubtful;
    for (const Range& range : zeros_) {
      if (!calculated_.contains(range.first.column)) {
        unsaved_.push_back(range);
      } else if (!doubtful) {
        doubtful = range.first;
      }
    }
    for (const auto& [first, last] : unsaved_) {
      for (Place place = first; place.row <= last.row; ++place.row) {
        package.count(sizeof(Cell));
        for (place.column = first.column; place.column <= last.column; ++place.column) {
          package.count(4 * sizeof(Cells::value_type));
          sheet.cells[place] = {"a formula with no saved value: save the file from Excel",
                                Cell::Kind::uncalculated};
        }
      }
    }
    if (!doubtful) return;
    sheet.warnings.push_back(fmt::format(
        "the formula in cell {} gives 0, but may never have been calculated. To be sure, open the "
        "workbook in Excel and save it.",
        doubtful->name()));
  }

 private:
  bool awaits_calculation_;
  std::vector<Range> unsaved_, zeros_;
  std::set<std::size_t> calculated_;  ///< Columns.
};

}  // namespace

Book::Book(Package& package) : Book(package, main_part(package)) {}

Book::Book(Package& package, const std::string& path) : Book(package, path, package.part(path)) {}

Book::Book(Package& package, const std::string& path, const pugi::xml_document& book)
    : package_(package),
      dates_(book.document_element()),
      awaits_calculation_(
          book.document_element().child("calcPr").attribute("fullCalcOnLoad").as_bool()) {
  std::map<std::string, std::string> sheet_parts;
  std::set<std::string> seen;
  for (const Package::Link& link : package.links(path)) {
    if (link.type == "worksheet") sheet_parts[link.id] = link.part;
    if (!seen.insert(link.type).second) continue;
    if (link.type == "styles") dates_.read_styles(package.part(link.part).document_element());
    if (link.type != "sharedStrings") continue;
    const pugi::xml_document list = package.part(link.part);
    for (const pugi::xml_node item : list.document_element().children("si"))
      strings_.push_back(text_of(item));
  }
  for (const pugi::xml_node sheet : book.document_element().child("sheets")) {
    const auto id = sheet.find_attribute(
        [](pugi::xml_attribute each) { return without_prefix(each.name()) == "id"; });
    if (!sheet_parts.contains(id.value())) continue;
    tabs_.push_back({shown_text(sheet.attribute("name").value()), sheet_parts[id.value()],
                     sheet.attribute("state").as_string("visible") != std::string_view("visible")});
  }
  if (tabs_.empty()) package.refuse();
}

Sheet Book::sheet(const Tab& tab) const {
  const pugi::xml_document document = package_.part(tab.part);
  Sheet sheet;
  Formulas formulas(awaits_calculation_);
  std::size_t hidden_rows = 0;
  std::optional<Place> early;
  Place place;
  for (const pugi::xml_node line : document.document_element().child("sheetData").children("row")) {
    place = {line.attribute("r").as_uint(static_cast<unsigned>(place.row + 1)), 0};
    const std::size_t cells_before = sheet.cells.size();
    for (const pugi::xml_node stored : line.children("c")) {
      const std::string_view name = stored.attribute("r").value();
      place.column = name.empty() ? place.column + 1 : Place::of(name).column;
      formulas.add(place, stored);
      Cell cell = cell_of(stored, stored.attribute("s").as_uint());
      package_.count(cell.text.size());
      if (cell.kind == Cell::Kind::date && !early &&
          dates_.is_doubtful(stored.child("v").text().as_double()))
        early = place;
      if (!cell.text.empty()) sheet.cells[place] = std::move(cell);
    }
    if (line.attribute("hidden").as_bool() && sheet.cells.size() > cells_before) ++hidden_rows;
  }
  formulas.mark(sheet, package_);
  for (const pugi::xml_node merge : document.document_element().child("mergeCells"))
    sheet.merged.push_back(Range::of(merge.attribute("ref").value()));
  if (hidden_rows > 0) {
    sheet.notes.push_back(
        fmt::format("{} hidden row{} read too", hidden_rows, hidden_rows == 1 ? " is" : "s are"));
  }
  if (early && sheet.cells[*early].kind == Cell::Kind::date) {
    sheet.notes.push_back(
        fmt::format("cell {} is taken for {}, though writers of dates before "
                    "1900 differ by a day",
                    early->name(), sheet.cells[*early].text));
  }
  return sheet;
}

/// A formula gives the value that was saved with it.
Cell Book::cell_of(pugi::xml_node stored, std::size_t style) const {
  const std::string_view type = stored.attribute("t").as_string("n");
  const std::string_view value = stored.child_value("v");
  if (type == "inlineStr") return {text_of(stored.child("is"))};
  if (type == "s" && !value.empty()) {
    const std::size_t index = stored.child("v").text().as_uint();
    if (index >= strings_.size()) package_.refuse();
    return {strings_[index]};
  }
  const std::optional<double> number = type == "n" ? parse_number(value) : std::nullopt;
  if (!number || !std::isfinite(*number)) return {shown_text(value)};
  if (auto date = dates_.date(*number, style)) return {std::move(*date), Cell::Kind::date};
  // Writers pad numbers, as in 1.0 and 0.10000000000000001, which matters where they are labels.
  return {fmt::format("{}", *number), Cell::Kind::number};
}

}  // namespace plait::readers
