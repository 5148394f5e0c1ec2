#pragma once

#include "plait/options.hpp"

namespace plait {

/// The option `as_published`, if there is one. When it is set, the user is warned that `scheme` is
/// then approximate.
inline bool as_published(Context& context, const std::string& scheme) {
  const Options option = Options(context)["as_published"];
  if (!option.given() || !option.flag()) return false;
  context.warn((scheme + " as published is approximate: it does not leave the posterior invariant. "
                         "Without as_published it is exact.")
                   .c_str());
  return true;
}

}  // namespace plait
