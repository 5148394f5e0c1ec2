// The limits that a container or a batch system sets through Linux's control groups, version 1
// or 2.
#pragma once

#include "framework/support/files.hpp"

namespace plait::host {

/// The least over this process's groups and their parents. Each is infinite if none sets it.
struct GroupLimits {
  double bytes;
  double cores;
};

/// `root` is the folder that holds `proc` and `sys`.
GroupLimits group_limits(const fs::path& root = "/");

}  // namespace plait::host
