// What the kinds of a sheet's cells say about its times, which the CSV could not.
#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "grid.hpp"
#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/dates.hpp"

namespace plait::readers {

void show_times_of_day(Cells& cells) {
  constexpr double milliseconds = 864e5;
  std::map<std::size_t, std::string> last_dates;
  std::set<std::size_t> repeating;
  for (auto& [place, cell] : cells) {
    if (cell.kind != Cell::Kind::date || cell.text.find('T') != std::string::npos) continue;
    if (std::exchange(last_dates[place.column], cell.text) == cell.text)
      repeating.insert(place.column);
  }
  for (auto& [place, cell] : cells) {
    if (cell.kind != Cell::Kind::clock || !repeating.contains(place.column - 1)) continue;
    const double days =
        std::round(parse_number(cell.text).value_or(0) * milliseconds) / milliseconds;
    const std::string moment = iso_date(days);
    cell = {days == 0 ? "00:00:00" : days == 1 ? "24:00:00" : moment.substr(moment.find('T') + 1)};
  }
}

/// That is the one column with dates, or else the first.
std::optional<Place> uncalculated_time(const Cells& cells) {
  std::set<std::size_t> dated;
  std::size_t column = std::string::npos;
  for (const auto& [place, cell] : cells) {
    if (cell.kind == Cell::Kind::date) dated.insert(place.column);
    column = std::min(column, place.column);
  }
  if (dated.size() > 1) return {};
  if (!dated.empty()) column = *dated.begin();
  std::vector<Place> formulas;
  std::size_t values = 0;
  for (const auto& [place, cell] : cells) {
    if (place.column != column) continue;
    if (cell.kind == Cell::Kind::uncalculated) formulas.push_back(place);
    values += is_value(cell.text) ? 1 : 0;
  }
  return formulas.size() > std::max<std::size_t>(values, 1) ? std::optional(formulas[0])
                                                            : std::nullopt;
}

}  // namespace plait::readers
