#include <zlib.h>

#include "plait/abi/reader.hpp"
#include "plait/plugin.hpp"

namespace plait::readers {
namespace {

class Gzip final : public Implements<Reader> {
 public:
  void read(const DataFile& file, Reading& reading) override {
    constexpr int gzip_only = 16 + MAX_WBITS;
    z_stream stream = {.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(file.content.data())),
                       .avail_in = static_cast<uInt>(file.content.size())};
    if (inflateInit2(&stream, gzip_only) != Z_OK) throw std::bad_alloc();
    const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
    std::array<char, 1 << 16> chunk{};
    for (int status = Z_OK; status != Z_STREAM_END || stream.avail_in > 0;) {
      // Files that were joined, and those of bgzip, have several members.
      if (status == Z_STREAM_END) inflateReset(&stream);
      stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
      stream.avail_out = chunk.size();
      status = inflate(&stream, Z_NO_FLUSH);
      if (status != Z_OK && status != Z_STREAM_END) {
        throw InputError(std::string(file.name) +
                         " is compressed with gzip, but is damaged or cut short. Fetch it again.");
      }
      reading.append({chunk.data(), chunk.size() - stream.avail_out});
      // Tapes, and some servers, pad a file with zeros to a whole block.
      for (; status == Z_STREAM_END && stream.avail_in > 0 && *stream.next_in == 0;
           ++stream.next_in)
        --stream.avail_in;
    }
  }
};

}  // namespace
}  // namespace plait::readers

PLAIT_EXPORT(plait::readers::Gzip)
