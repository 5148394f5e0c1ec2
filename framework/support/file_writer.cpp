#include "framework/support/file_writer.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

namespace plait::host {

FileWriter::FileWriter(fs::path file, Mode mode) : file_(std::move(file)), draft_(file_) {
  // A device, a pipe or a link must be written through, not replaced.
  const fs::file_status status = fs::symlink_status(file_);
  if (mode == Mode::replace && (!fs::exists(status) || fs::is_regular_file(status))) {
    draft_ += ".part";
  }
  stream_ = std::fopen(draft_.c_str(), mode == Mode::append ? "ab" : "wb");
  if (stream_ == nullptr) fail();
}

FileWriter::~FileWriter() {
  if (stream_ != nullptr) static_cast<void>(std::fclose(stream_));
  std::error_code ignored;
  if (draft_ != file_) fs::remove(draft_, ignored);
}

void FileWriter::fail() const {
  throw std::runtime_error(
      fmt::format("cannot write {}: {}.", file_.string(), std::generic_category().message(errno)));
}

void FileWriter::write(std::string_view bytes) {
  if (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), stream_) != bytes.size()) fail();
}

void FileWriter::flush(bool durable) {
  if (std::fflush(stream_) != 0) fail();
  if (durable && fsync(fileno(stream_)) != 0 && errno != EINVAL) fail();
}

void FileWriter::commit() {
  if (std::fclose(std::exchange(stream_, nullptr)) != 0) fail();
  if (draft_ != file_ && std::rename(draft_.c_str(), file_.c_str()) != 0) fail();
  draft_ = file_;
}

}  // namespace plait::host
