#pragma once

#include <string>

namespace plait::host {

/// A user's file as UTF-8, with no byte-order mark and with "\n" at the ends of lines. It may be
/// UTF-8, UTF-16 or UTF-32; anything else is Windows-1252. Throws an `InputError`, in which `name`
/// stands for the file, if it is not text.
std::string decode_text(std::string bytes, const std::string& name);

/// JSON holds only UTF-8, so any other absolute path is written as a "file://" address.
std::string path_as_text(const std::string& path);
std::string path_from_text(const std::string& text);

}  // namespace plait::host
