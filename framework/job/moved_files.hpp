#pragma once

#include "framework/support/files.hpp"
#include "framework/support/json.hpp"

namespace plait::host {

/// The objects within a job that name a "file" and record its "hash".
std::vector<Json*> recorded_files(Json& job);

/// A run records its files by absolute paths, which go stale when its project is moved or copied.
/// So each that is gone or changed is sought by every ending of its path, from `folder` and then
/// from each folder above that. Only a file with the recorded hash takes its place.
void follow_moved_files(Json& job, const fs::path& folder);

}  // namespace plait::host
