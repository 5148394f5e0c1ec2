// The plugins that read formats other than delimited text, as their manifests describe them.
#pragma once

#include <functional>

#include "framework/registry/registry.hpp"
#include "plait/abi/reader.hpp"
#include "plait/toolkit/text/table_options.hpp"

namespace plait::host {

/// `docs/readers.md` explains each key.
struct Format {
  const Manifest* manifest = nullptr;
  std::string takes, gives;
  std::vector<std::string> names, endings, starts;
  bool guesses = false;
  bool recorded = true;
};

struct Readers {
  using Work = std::function<void(Reader&)>;

  /// Highest priority first. Throws `InputError`.
  std::vector<Format> formats(bool of_covariates) const;

  const Registry* registry = nullptr;  ///< Without one, only delimited text is read.
  /// Checks a reader's options in `data` and adds their defaults; then makes it, and does the work.
  Remarks (*use)(const Registry&, const Manifest&, Json& data, const Work& work) = nullptr;
};

inline constexpr const char* advice_on_readers =
    " `plait list reader` shows the readers. For one of your own, give --plugin-path DIR.";

}  // namespace plait::host
