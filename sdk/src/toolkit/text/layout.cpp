#include "plait/toolkit/text/layout.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "marked_values.hpp"
#include "plait/abi/interface.hpp"
#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/censoring.hpp"
#include "plait/toolkit/text/dates.hpp"
#include "plait/toolkit/text/records.hpp"
#include "plait/toolkit/text/words.hpp"
#include "time_cells.hpp"

namespace plait {
namespace {

std::size_t count_cells(const Record& record, bool (*test)(std::string_view)) {
  return static_cast<std::size_t>(std::count_if(record.cells.begin(), record.cells.end(), test));
}

/// A record whose cells have been told apart once, since that is slow.
struct Sampled : Record {
  /// Cells such as "<5" are names, as of age groups, in the first record or beside other words.
  Sampled(const Record& record, bool first)
      : Record(record), values(count_cells(record, is_value)) {
    const std::size_t bounds = first ? 0 : count_cells(record, is_censored);
    if (bounds > 0 && bounds == count_cells(record, is_word)) values += bounds;
  }

  std::size_t values;
};

/// One that spaces would cut into a number and a word, as they would "4.4 p" and "3 days".
bool is_spaced_value(std::string_view cell) {
  return cell.find(' ') != std::string_view::npos && !is_value(cell) &&
         (is_reading(cell) || parse_duration(cell));
}

bool is_plain_word(std::string_view cell) { return is_word(cell) && !is_spaced_value(cell); }

bool is_all_words(const Sampled& record) {
  return record.values == 0 && std::ranges::any_of(record.cells, is_word);
}

/// The first records of a file, as one separator divides them.
class Division {
 public:
  Division(std::string_view text, char separator, const LayoutOptions& options)
      : separator_(separator) {
    take_sample(text, options.skip);
    if (records_.empty()) return;
    find_width();
    find_first_data();
    if (options.header == true) header_ = 0;
    if (options.header != false) find_header();
  }

  bool is_empty() const { return records_.empty(); }
  bool divides() const {
    const auto is_one_bound = [](const Record& row) {
      return row.cells.size() == 2 && !is_censored(row.cells[0]) &&
             is_censored(join(row.cells, " "));
    };
    return width_ > 1 &&
           (separator_ != ' ' || (has_values_ && std::ranges::none_of(records_, is_one_bound)));
  }
  bool has_full_header() const { return header_ && records_[*header_].cells.size() > 1; }

  /// Whether it cuts every row alike, and leaves no cell with two numbers in it.
  bool is_regular() const {
    const auto is_whole = [](const std::string& cell) {
      return !is_plain_word(cell) || std::ranges::count_if(split(cell, ' '), is_value) < 2;
    };
    return first_data_ < records_.size() &&
           std::all_of(
               records_.begin() + static_cast<std::ptrdiff_t>(first_data_), records_.end(),
               [&](const Record& row) {
                 return row.cells.size() == width_ && std::ranges::all_of(row.cells, is_whole);
               });
  }

  /// Decimal commas divide a file that has another separator, but into fewer values.
  bool is_better_than(const Division& other) const {
    return (records_[*header_].cells.size() == width_ || lacks_row_name(*header_)) &&
           share_of_values() > other.share_of_values();
  }

  /// The first row with a comma, if every row is also one number with a decimal comma.
  const Record* decimal_comma_row() const {
    const Record* found = nullptr;
    if (separator_ != ',' || width_ != 2 || has_full_header()) return nullptr;
    for (std::size_t k = first_data_; k < records_.size(); ++k) {
      const Record& row = records_[k];
      if (row.cells.size() == 1) continue;
      const std::string whole = join(row.cells, ",");
      if (row.starts_quoted || !(is_number(whole) || is_censored(whole))) return nullptr;
      if (found == nullptr) found = &row;
    }
    return found;
  }

  /// Whether a word stands above the rows, and their first cells do not count them.
  bool is_one_named_column() const {
    return is_all_words(records_[0]) && !counts_rows(first_data_);
  }

  Layout layout() const {
    Layout layout = {.separator = separator_};
    if (header_) {
      layout.header = records_[*header_].cells;
      if (lacks_row_name(*header_)) layout.header.insert(layout.header.begin(), "");
      layout.first_line = lines_after_[*header_];
      layout.titles = *header_;
      if (has_header_levels()) join_header_levels(layout);
      return layout;
    }
    // Where no record has a value, the words are the data.
    while (width_ > 1 && first_data_ < records_.size() && layout.titles < first_data_ &&
           records_[layout.titles].used() == 1 && is_all_words(records_[layout.titles])) {
      ++layout.titles;
    }
    layout.first_line = records_[layout.titles].line;
    // NumPy writes its header as a comment.
    if (width_ > 1 && comment_.cells.size() == width_ && comment_.line + 1 == layout.first_line) {
      layout.header = comment_.cells;
    }
    return layout;
  }

 private:
  /// pandas writes a row for each level of the columns' names, and then one that names the index.
  bool has_header_levels() const {
    if (width_ < 2 || first_data_ == records_.size() || *header_ + 1 >= first_data_) return false;
    for (std::size_t k = 0; k < first_data_; ++k) {
      const bool full = records_[k].used() == width_ ||
                        (k > 1 && k + 1 == first_data_ && records_[k].used() == 1);
      if (!full || !is_all_words(records_[k]) || records_[k].cells.size() != width_) return false;
    }
    // A time with nothing after it is a row of missing values.
    if (!std::isnan(time_key(records_[first_data_ - 1].cells[0]))) return false;
    const std::vector<std::string>& top = records_[0].cells;
    return records_[first_data_ - 1].used() == 1 ||
           std::set(top.begin(), top.end()).size() < width_;
  }

  /// A lower level that is the same for all columns is left out of their names.
  void join_header_levels(Layout& layout) const {
    layout.header = records_[0].cells;
    for (std::size_t level = 1; level < first_data_; ++level) {
      const std::vector<std::string>& cells = records_[level].cells;
      layout.header[0] = cells[0];
      if (std::set(cells.begin() + 1, cells.end()).size() == 1) continue;
      for (std::size_t k = 1; k < width_; ++k) layout.header[k] += " " + cells[k];
    }
    layout.first_line = lines_after_[first_data_ - 1];
    layout.titles = 0;
  }

  double share_of_values() const {
    double values = 0;
    double words = 0;
    for (std::size_t k = *header_ + 1; k < records_.size(); ++k) {
      values += static_cast<double>(records_[k].values + count_cells(records_[k], is_spaced_value));
      words += static_cast<double>(count_cells(records_[k], is_plain_word));
    }
    return values / std::max(values + words, 1.0);
  }

  void take_sample(std::string_view text, std::size_t skip) {
    constexpr std::size_t most_records = 200;
    RecordScanner scanner(text, separator_);
    scanner.skip_to(skip + 1);
    Record record;
    while (records_.size() < most_records && scanner.next(record)) {
      if (lines_after_.size() < records_.size()) lines_after_.push_back(record.line);
      if (record.comment && records_.empty()) comment_ = record;
      if (!record.comment && !record.is_blank()) records_.emplace_back(record, records_.empty());
    }
    lines_after_.resize(records_.size(), std::string::npos);
  }

  /// The commonest among the records with values, or among all if few have any.
  void find_width() {
    const auto has_value = [](const Sampled& record) { return record.values > 0; };
    const auto words = std::count_if(records_.begin(), records_.end(), is_all_words);
    const auto valued = std::count_if(records_.begin(), records_.end(), has_value);
    has_values_ = valued > 0 && (has_value(records_.back()) || valued >= words);
    std::map<std::size_t, std::size_t> counts;
    for (const Sampled& record : records_) {
      if (has_values_ && !has_value(record)) continue;
      if (++counts[record.cells.size()] > counts[width_]) width_ = record.cells.size();
    }
  }

  /// The first record that has words only where most records do.
  void find_first_data() {
    std::vector<std::ptrdiff_t> lead_of_words(width_);
    const auto is_row = [&](const Sampled& record) {
      return record.cells.size() == width_ && record.values > 0;
    };
    for (const Sampled& record : records_) {
      if (!is_row(record)) continue;
      for (std::size_t k = 0; k < width_; ++k)
        lead_of_words[k] += is_word(record.cells[k]) ? 1 : -1;
    }
    const auto is_data = [&](const Sampled& record) {
      for (std::size_t k = 0; k < std::min(width_, record.cells.size()); ++k) {
        if (lead_of_words[k] <= 0 && is_word(record.cells[k])) return false;
      }
      return is_row(record);
    };
    const auto found = std::find_if(records_.begin(), records_.end(), is_data);
    first_data_ = static_cast<std::size_t>(found - records_.begin());
  }

  /// Whether the first cells from this record on are 1, 2, ... or 0, 1, ...
  bool counts_rows(std::size_t first) const {
    if (first >= records_.size()) return false;
    const std::size_t start = records_[first].cells[0] == "0" ? 0 : 1;
    for (std::size_t k = first; k < records_.size(); ++k) {
      if (records_[k].cells[0] != std::to_string(start + k - first)) return false;
    }
    return true;
  }

  /// R's write.table gives its row names no header. With commas, a row that has one cell too many
  /// may instead have a decimal comma.
  bool lacks_row_name(std::size_t header) const {
    if (header + 1 >= records_.size() || records_[header].cells.size() + 1 != width_) return false;
    const Record& row = records_[header + 1];
    return row.used() == width_ && ((row.starts_quoted && records_[header].starts_quoted) ||
                                    (separator_ != ',' && width_ > 2 && counts_rows(header + 1)));
  }

  /// How well a record would do as the header; 0 if not at all.
  std::size_t merit(std::size_t index) const {
    const Sampled& record = records_[index];
    if (!is_all_words(record)) return 0;
    const bool fits =
        record.cells.size() == width_ || lacks_row_name(index) ||
        (first_data_ < records_.size() && record.used() == records_[first_data_].used());
    return fits ? 1 + count_cells(record, is_word) : record.used() > 1 ? 1 : 0;
  }

  /// A phrase in one cell, or text that an empty line sets apart from the next.
  bool may_be_title(std::size_t index) const {
    const Sampled& record = records_[index];
    const bool phrase =
        record.used() == 1 && (width_ > 1 || record.cells[0].find(' ') != std::string::npos);
    return (has_values_ && phrase) ||
           (lines_after_[index] < records_[index + 1].line && (has_values_ || width_ > 1));
  }

  /// Whether the lower record names the time and the upper does not, as if that grouped the
  /// columns.
  bool names_time_below(std::size_t upper, std::size_t lower) const {
    const auto names_time = [](const std::string& cell) {
      return is_usual_time_title(cell) && plain_name(cell) != "day";
    };
    const auto may_name_time = [](const std::string& cell) {
      return is_usual_time_title(cell) || is_time_title(cell);
    };
    return has_values_ && width_ > 1 && lower == upper + 1 && lower + 1 == first_data_ &&
           std::ranges::any_of(records_[lower].cells, names_time) &&
           std::ranges::none_of(records_[upper].cells, may_name_time) && !has_header_levels();
  }

  /// Whether the first record has no number, and has a date such as "Q1 2024" above numbers.
  bool names_columns_by_dates() const {
    const std::vector<std::string>& top = records_[0].cells;
    const std::vector<std::string>& last = records_.back().cells;
    if (top.size() != last.size() || std::ranges::any_of(top, is_number) ||
        std::ranges::none_of(top, is_word))
      return false;
    for (std::size_t k = 0; k < top.size(); ++k) {
      if (is_date(top[k]) && is_number(last[k])) return true;
    }
    return false;
  }

  /// Of equally good records the first is taken, so a row of words is reported and not skipped.
  void find_header() {
    // pandas names columns by number, after an empty cell for its index.
    if (width_ > 1 && records_[0].cells[0].empty() && counts_rows(1)) header_ = 0;
    if (header_) return;
    for (std::size_t k = 0; k < first_data_; ++k) {
      const std::size_t best = header_ ? merit(*header_) : 0;
      const bool replaces =
          best > 0 && merit(k) == best && (may_be_title(*header_) || names_time_below(*header_, k));
      if (merit(k) > best || replaces) header_ = k;
      if (!has_values_ && header_ && records_[*header_].used() == width_) break;
    }
    if (!header_ && names_columns_by_dates()) header_ = 0;
    // A label that comes again was not the name of its column.
    const auto repeats = [&](const Record& record) { return record.cells == records_[0].cells; };
    const bool may_be_row = !has_values_ || std::ranges::all_of(records_[0].cells, is_censored);
    if (may_be_row && std::any_of(records_.begin() + 1, records_.end(), repeats)) header_.reset();
  }

  char separator_;
  std::vector<Sampled> records_;  ///< Neither comments nor blank.
  std::vector<std::size_t> lines_after_;
  Record comment_;  ///< The last before the records.
  std::size_t width_ = 0;
  bool has_values_ = false;
  std::size_t first_data_ = 0;
  std::optional<std::size_t> header_;
};

/// Excel reads a first line such as "sep=;".
void apply_separator_line(std::string_view text, LayoutOptions& options) {
  const std::string_view line = take_line(text);
  if (line.size() != 5 || !line.starts_with("sep=")) return;
  if (options.separator == 0) options.separator = line[4];
  options.skip = std::max<std::size_t>(options.skip, 1);
}

}  // namespace

Layout find_layout(std::string_view text, const std::string& name, LayoutOptions options,
                   bool decimal_comma) {
  apply_separator_line(text, options);
  const Division whole_lines(text, options.separator == 0 ? '\n' : options.separator, options);
  if (whole_lines.is_empty()) {
    throw InputError(name + " is empty. It needs a row for each time.");
  }
  if (const std::optional<Layout> wide = find_wide_layout(text, options)) return *wide;
  if (options.transpose == true) {
    throw InputError(name + " has no header with times across it. Remove data.transpose.");
  }
  if (options.separator != 0) return whole_lines.layout();
  std::optional<Division> headed;
  std::optional<Division> headless;
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    if (separator != ' ' && text.find(separator) == std::string_view::npos) continue;
    Division division(text, separator, options);
    if (!division.divides()) continue;
    if (!division.has_full_header()) {
      if (!headless) headless = std::move(division);
    } else if (!headed ||
               ((separator != ' ' || !headed->is_regular()) && division.is_better_than(*headed))) {
      headed = std::move(division);
    }
  }
  if (headed) return headed->layout();
  if (!headless) return whole_lines.layout();
  const Record* doubtful = headless->decimal_comma_row();
  if (doubtful == nullptr) return headless->layout();
  if (decimal_comma || headless->is_one_named_column()) return whole_lines.layout();
  throw InputError(name + ", line " + std::to_string(doubtful->line) + ", column 1: \"" +
                   shorten(join(doubtful->cells, ",")) +
                   R"(" could be one number or two. Set data.decimal to "," for one, )"
                   R"(or data.separator to "," for two.)");
}

}  // namespace plait
