// Files that are given in place of text, known by their first bytes.
#pragma once

#include <string>
#include <string_view>

namespace plait {

/// What the bytes are and how to get a table from them, to follow "FILE is ". Empty for text, and
/// for a format that is not known here.
std::string describe_binary(std::string_view bytes);

}  // namespace plait
