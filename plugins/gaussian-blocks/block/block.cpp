// Fearnhead and Sherlock, section 1.3.2: the block independence sampler.
#include <algorithm>

#include "../common/gaussian_block.hpp"
#include "plait/checkpoint.hpp"
#include "plait/toolkit/path_kernel.hpp"

namespace plait {
namespace {

class BlockKernel final : public Implements<PathKernel> {
 public:
  explicit BlockKernel(Context& context)
      : Implements(context),
        context_(context),
        block_(GaussianBlock::make(context)),
        rows_(context.problem().data->rows.size()),
        random_(Options(context)["blocks"].is("random")),
        overlapping_(Options(context)["blocks"].is("overlapping")),
        adaptive_(Options(context)["size"].is("auto")),
        size_(std::min(adaptive_ ? first_size : Options(context)["size"].number(),
                       static_cast<double>(rows_))) {}

  void record(Recorder& recorder) override {
    PathKernel::record(recorder);
    recorder.column({"block_acceptance"}, acceptance_);
  }

  void checkpoint(Archive& archive) override { exchange(archive, "size", size_); }

 private:
  static constexpr double first_size = 32;
  static constexpr double wanted_acceptance = 0.75;

  void move_path(const Step& step, Random& random, const ChainState& state) override {
    block_->bind(state.parameters);
    block_->refresh(random, state.path);
    const auto size = static_cast<std::size_t>(std::lround(size_));
    double accepted_rows = 0;
    double tried_rows = 0;
    for (std::size_t first = 0, end = 0; end < rows_;
         first = overlapping_ ? first + (size + 1) / 2 : end) {
      end = std::min(first + (random_ ? 1 + random.below(2 * size - 1) : size), rows_);
      const auto count = static_cast<double>(end - first);
      accepted_rows += count * block_->move(first, end - first, random, state.path);
      tried_rows += count;
    }
    acceptance_ = accepted_rows / tried_rows;
    if (adaptive_ && step.adapting()) adapt(step);
  }

  void adapt(const Step& step) {
    const double gain = 2 / std::pow(static_cast<double>(step.iteration + 4), 0.6);
    size_ = std::clamp(size_ * std::exp(gain * (acceptance_ - wanted_acceptance)), 1.0,
                       static_cast<double>(rows_));
    if (step.iteration + 1 == step.warmup) {
      context_.note("block size", std::to_string(std::lround(size_)).c_str());
    }
  }

  Context& context_;
  std::unique_ptr<GaussianBlock> block_;
  std::size_t rows_;
  bool random_;
  bool overlapping_;
  bool adaptive_;
  double size_;
  double acceptance_ = 0;
};

}  // namespace
}  // namespace plait

PLAIT_EXPORT(plait::BlockKernel)
