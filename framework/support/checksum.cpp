#include "framework/support/checksum.hpp"

#include <fmt/format.h>
#include <lzma.h>

namespace plait::host {

std::uint64_t checksum(std::string_view bytes, std::uint64_t before) {
  return lzma_crc64(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size(), before);
}

std::string hash_text(std::string_view bytes) {
  return fmt::format("crc64:{:016x}", checksum(bytes));
}

}  // namespace plait::host
