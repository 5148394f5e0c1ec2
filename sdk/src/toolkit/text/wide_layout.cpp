// Tables with a row for each series, and the times across the top.
#include <algorithm>

#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/dates.hpp"
#include "plait/toolkit/text/layout.hpp"
#include "plait/toolkit/text/records.hpp"
#include "time_cells.hpp"

namespace plait {
namespace {

/// Whether the cells from `first` on are three or more dates, or years in a row.
bool are_times(const Record& record, std::size_t first) {
  if (first + 3 > record.used()) return false;
  const double year = parse_number(record.cells[first]).value_or(0);
  // Some offices put the latest year first.
  const double way = parse_number(record.cells[first + 1]) == year - 1 ? -1 : 1;
  for (std::size_t k = first; k < record.used(); ++k) {
    const bool next_year =
        year >= 1000 && year <= 2200 &&
        parse_number(record.cells[k]) == year + way * static_cast<double>(k - first);
    const bool is_sum = k >= first + 3 && k + 1 == record.used() && names_total(record.cells[k]);
    if (!next_year && !is_sum && !is_date(record.cells[k])) return false;
  }
  return true;
}

std::size_t first_value(const Record& record) {
  return static_cast<std::size_t>(std::find_if(record.cells.begin(), record.cells.end(), is_value) -
                                  record.cells.begin());
}

std::optional<Layout> try_separator(std::string_view text, char separator,
                                    const LayoutOptions& options) {
  constexpr std::size_t most_titles = 20;
  RecordScanner scanner(text, separator);
  scanner.skip_to(options.skip + 1);
  const std::vector<Record> records = scanner.take_filled(most_titles + 2);
  std::size_t widest_title = 0;
  for (std::size_t k = 0; k + 1 < records.size(); ++k) {
    const Record& header = records[k];
    const Record& row = records[k + 1];
    const std::size_t first = first_value(header);
    if (header.used() > widest_title && first + 2 <= header.used()) {
      const bool named = std::any_of(row.cells.data(),
                                     row.cells.data() + std::min(first, row.cells.size()), is_word);
      const bool plain =
          named && first < row.cells.size() && are_times(header, first) && !are_times(row, first);
      if (options.transpose == true || plain) {
        return Layout{.separator = separator,
                      .header = header.cells,
                      .first_line = row.line,
                      .titles = k,
                      .first_time_column = first};
      }
    }
    widest_title = std::max(widest_title, header.used());
  }
  return std::nullopt;
}

}  // namespace

std::optional<Layout> find_wide_layout(std::string_view text, const LayoutOptions& options) {
  if (!options.transpose.value_or(!options.header)) return std::nullopt;
  for (const char separator :
       options.separator == 0 ? std::string("\t;,|") : std::string(1, options.separator)) {
    if (std::optional<Layout> layout = try_separator(text, separator, options)) return layout;
  }
  return std::nullopt;
}

}  // namespace plait
