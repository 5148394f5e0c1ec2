#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace plait::host {

namespace fs = std::filesystem;

/// The whole file, or standard input for "-". Throws an `InputError` that names it and the reason,
/// also if it has more than `most` bytes.
std::string read_file(const fs::path& file, std::size_t most = std::string::npos);

/// Writes beside the file and then renames, so that a reader sees the old content or all the new.
void write_file(const fs::path& file, std::string_view content);

/// Waits until a file's content, or a folder's names, are on the disk, where that can be asked for.
void sync_to_disk(const fs::path& path);

}  // namespace plait::host
