// ECMA-376 part 1, sections 18.8.30 and 18.8.31 for formats, and 18.17.4 for the counts of days.
#include "serial_dates.hpp"

#include <algorithm>
#include <boost/algorithm/string/erase.hpp>
#include <cmath>
#include <map>

#include "plait/toolkit/text/dates.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::readers {
namespace {

using NumberFormat = SerialDates::Format;

/// Those from 27 on are for Chinese, Japanese, Korean and Thai. Some are a date in one of these
/// languages and a clock in another.
NumberFormat built_in_format(int id) {
  const auto within = [id](int first, int last) { return id >= first && id <= last; };
  if (within(14, 17) || id == 22 || within(27, 31) || id == 36 || within(50, 51) || id == 54 ||
      within(57, 58) || within(71, 74) || id == 77 || id == 81)
    return NumberFormat::date;
  const bool clock = within(18, 21) || within(32, 35) || id == 45 || id == 47 || within(52, 56) ||
                     within(75, 76) || id == 78 || id == 80;
  return clock ? NumberFormat::clock : NumberFormat::number;
}

/// The letters that stand for something: none in quotes or after an escape, and of what is in
/// brackets only "[" for a duration such as [h].
std::string format_letters(std::string_view code) {
  std::string letters;
  for (std::size_t k = 0; k < code.size(); ++k) {
    if (code[k] == '"' || code[k] == '[') {
      const std::size_t end = std::min(code.find(code[k] == '[' ? ']' : '"', k + 1), code.size());
      if (code[k] == '[' && code.find_first_not_of("hms", k + 1) == end) letters += '[';
      k = end;
    } else if (code[k] == '\\' || code[k] == '_' || code[k] == '*') {
      ++k;
    } else {
      letters += code[k];
    }
  }
  for (const char* word : {"general", "standard"}) boost::erase_all(letters, word);
  return letters;
}

NumberFormat coded_format(std::string_view code) {
  const std::string letters = format_letters(lower_case(code));
  const auto has = [&](const char* any) { return letters.find_first_of(any) != std::string::npos; };
  if (has("[")) return NumberFormat::number;
  if (has("dy")) return NumberFormat::date;
  if (has("hs")) return NumberFormat::clock;
  // Alone, m is a month. The others are weekdays, and the years of other calendars.
  return has("mabeg") && !has("0#?") ? NumberFormat::date : NumberFormat::number;
}

}  // namespace

/// LibreOffice counts days as they were. Excel has no dates before 1900, for which most writers go
/// on back from its count. openpyxl, known by its calcPr with no fileVersion, takes LibreOffice's.
SerialDates::SerialDates(pugi::xml_node book)
    : from_1904_(book.child("workbookPr").attribute("date1904").as_bool()),
      has_leap_day_(book.child("fileVersion").attribute("appName").value() !=
                    std::string_view("Calc")),
      counts_on_back_(!book.child("fileVersion").empty() || book.child("calcPr").empty()) {}

void SerialDates::read_styles(pugi::xml_node styles) {
  std::map<int, Format> own;
  for (const pugi::xml_node format : styles.child("numFmts")) {
    own[format.attribute("numFmtId").as_int()] =
        coded_format(format.attribute("formatCode").value());
  }
  for (const pugi::xml_node style : styles.child("cellXfs").children("xf")) {
    const int id = style.attribute("numFmtId").as_int();
    styles_.push_back(own.contains(id) ? own[id] : built_in_format(id));
  }
}

std::optional<std::string> SerialDates::date(double serial, std::size_t style) const {
  constexpr double milliseconds = 864e5;  // In a day. Excel keeps no finer time.
  constexpr double leap_day = 60;
  constexpr double first_year = 367;  // No clock runs on for so many days.
  const Format shown = style < styles_.size() ? styles_[style] : Format::number;
  if (shown == Format::number || (shown == Format::clock && serial < first_year)) return {};
  serial = std::round(serial * milliseconds) / milliseconds;
  double days = serial + *(from_1904_ ? calendar_day(1904, 1, 1) : calendar_day(1899, 12, 30));
  if (!from_1904_ && has_leap_day_) {
    if (std::floor(serial) == leap_day) return "1900-02-29";
    if (serial < leap_day && (serial >= 0 || counts_on_back_)) ++days;
  }
  if (!(days >= *calendar_day(1, 1, 1) && days < *calendar_day(9999, 12, 31) + 1)) return {};
  return iso_date(days);
}

}  // namespace plait::readers
