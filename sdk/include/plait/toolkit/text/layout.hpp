// Where the table is in a file of text, and how its cells are separated.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace plait {

/// What the job has settled.
struct LayoutOptions {
  char separator = 0;
  std::optional<bool> header;
  std::size_t skip = 0;           ///< Lines to pass over.
  std::optional<bool> transpose;  ///< Whether the times run across the header.
  std::vector<std::size_t> drop;  ///< The numbers of further lines to pass over.
};

struct Layout {
  char separator = ',';             ///< "\n" if there is one column.
  std::vector<std::string> header;  ///< Empty if there is none.
  std::size_t first_line = 1;       ///< Of the rows.
  std::size_t titles = 0;           ///< How many lines of text were passed over unasked.
  /// If each row is a series, the column from which the header holds times.
  std::optional<std::size_t> first_time_column;
};

/// Looks at the start of the text. `decimal_comma` says that the job has set one. Throws an
/// `InputError`, in which `name` stands for the file, if the text is empty or could be read two
/// ways.
Layout find_layout(std::string_view text, const std::string& name, LayoutOptions options,
                   bool decimal_comma);

/// The layout of a table that has a row for each series, if the text is one.
std::optional<Layout> find_wide_layout(std::string_view text, const LayoutOptions& options);

}  // namespace plait
