#include <fmt/format.h>
#include <zlib.h>

#include <array>
#include <memory>

#include "framework/data/packed.hpp"
#include "framework/support/limits.hpp"
#include "plait/abi/interface.hpp"

namespace plait::host {

void check_unpacked_size(std::size_t bytes, const std::string& name) {
  if (bytes <= limits::unpacked_bytes) return;
  throw InputError(
      fmt::format("{} unpacks to more than the limit of {} MB. Give its table as plain text.", name,
                  limits::unpacked_bytes / limits::megabyte));
}

std::string gunzip(std::string_view bytes, const std::string& name) {
  constexpr int gzip_only = 16 + MAX_WBITS;
  z_stream stream = {.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data())),
                     .avail_in = static_cast<uInt>(bytes.size())};
  if (inflateInit2(&stream, gzip_only) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  std::string text;
  std::array<char, 1 << 16> chunk{};
  for (int status = Z_OK; status != Z_STREAM_END || stream.avail_in > 0;) {
    // Files that were joined, and those of bgzip, have several members.
    if (status == Z_STREAM_END) inflateReset(&stream);
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = chunk.size();
    status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) {
      throw InputError(name +
                       " is compressed with gzip, but is damaged or cut short. Fetch it again.");
    }
    const std::size_t count = chunk.size() - stream.avail_out;
    check_unpacked_size(text.size() + count, name);
    text.append(chunk.data(), count);
  }
  return text;
}

}  // namespace plait::host
