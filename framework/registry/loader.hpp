#pragma once

#include "framework/registry/manifest.hpp"
#include "plait/abi/interface.hpp"

namespace plait::host {

/// The folder above the one that holds the host, be that the executable or the shared library.
fs::path install_prefix();
fs::path installed_plugins();

/// The CPU levels that this machine can run, best first.
std::vector<std::string> cpu_levels();

/// Loads the best of the plugin's libraries that this CPU can run, and checks it against the host
/// and the manifest. Throws `InputError` with the cause and the fix.
///
/// A library is never unloaded, so it outlives every object and exception that came from it.
const Entry& load_plugin(const Manifest& manifest);

}  // namespace plait::host
