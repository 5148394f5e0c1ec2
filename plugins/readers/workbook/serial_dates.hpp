// A date is stored as a count of days, and only its number format says that it is one.
#pragma once

#include <cstdint>
#include <optional>
#include <pugixml.hpp>
#include <string>
#include <vector>

namespace plait::readers {

class SerialDates {
 public:
  /// What a number format shows. A clock has no day, and a duration counts as a number.
  enum class Format : std::uint8_t { number, date, clock };

  /// From the workbook's own part.
  explicit SerialDates(pugi::xml_node book);

  void read_styles(pugi::xml_node styles);

  /// In ISO form, if a number in this style is a date.
  std::optional<std::string> date(double serial, std::size_t style) const;

  /// Whether writers disagree, by a day, on what this count stands for.
  bool is_doubtful(double serial) const { return !from_1904_ && serial < 1; }

 private:
  bool from_1904_;
  bool has_leap_day_;    ///< Whether day 60 is 29 February 1900, which never was.
  bool counts_on_back_;  ///< Whether the days before 1900 go on from Excel's day 1.
  std::vector<Format> styles_;
};

}  // namespace plait::readers
