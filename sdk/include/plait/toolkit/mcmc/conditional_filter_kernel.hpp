#pragma once

#include <memory>

#include "plait/toolkit/path_kernel.hpp"

namespace plait {

/// A conditional pass of a filter, and a path drawn from it (Finke, Doucet and Johansen, 2016,
/// algorithms 2 and 3). It reads the options `filter` and `path`.
class ConditionalFilterKernel : public Implements<PathKernel> {
 public:
  explicit ConditionalFilterKernel(Context& context);

  void checkpoint(Archive& /*archive*/) override {}

 private:
  void move_path(const Step& step, Random& random, const ChainState& state) override;

  std::unique_ptr<Filter> filter_;
  PathMethod method_;
};

}  // namespace plait
