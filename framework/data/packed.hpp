// Files that must be unpacked before they are text. Each function throws an `InputError`, in which
// `name` stands for the file, if it is damaged or would unpack to more than the limit.
#pragma once

#include <string>
#include <string_view>

namespace plait::host {

inline bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }
std::string gunzip(std::string_view bytes, const std::string& name);

inline bool is_zip(std::string_view bytes) { return bytes.starts_with("PK\x03\x04"); }

/// A sheet of an Excel workbook (.xlsx) as CSV, with a line for each of its rows. An empty `sheet`
/// asks for the only one that has numbers.
std::string sheet_as_csv(std::string_view bytes, const std::string& sheet, const std::string& name);

/// Refuses a size above the limit.
void check_unpacked_size(std::size_t bytes, const std::string& name);

}  // namespace plait::host
