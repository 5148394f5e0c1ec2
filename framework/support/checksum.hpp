#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace plait::host {

/// CRC-64/XZ. It notices accidents, not forgery. `before` is the checksum of the bytes that came
/// first, so a file that grows need not be read again.
std::uint64_t checksum(std::string_view bytes, std::uint64_t before = 0);

/// The checksum as a job records it for a file.
std::string hash_text(std::string_view bytes);

}  // namespace plait::host
