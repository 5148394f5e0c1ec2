#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace plait::host {

/// How to read a date whose year comes last and whose month is a number, such as 03/04/2020.
enum class DateOrder : std::uint8_t { day_first, month_first };

/// The days from 1970-01-01 to a date, a month or a quarter, with any time of day as a fraction.
/// `docs/data.md` lists the forms.
std::optional<double> parse_date(std::string_view cell, DateOrder order);

/// Whether it is a date in either order.
bool is_date(std::string_view cell);

/// Whether it has the form 03/04/20, in which the year too could stand first.
bool has_short_year(std::string_view cell);

/// YYYY-MM-DD, and THH:MM:SS unless it is midnight.
std::string iso_date(double days);

/// A time as outputs and messages write it.
std::string time_text(double time, bool is_date);

}  // namespace plait::host
