#include "reshaped_form.hpp"

#include "plait/plugin.hpp"
#include "plait/toolkit/buffers.hpp"
#include "plait/toolkit/weights.hpp"

namespace plait::gaussian {
namespace {

class ReshapedEvaluator final : public Implements<NoiseForm::Evaluator> {
 public:
  using Part = NoiseForm::Part;
  using Output = NoiseForm::Output;

  ReshapedEvaluator(const ReshapedForm& form, Evaluator* original)
      : form_(form), original_(original) {}

  void bind(const double* parameters) override { original_->bind(parameters); }

  void step(Part part, std::size_t place, const double* inputs, double* states) override {
    original_->step(part, place, inputs, states);
  }

  void evaluate(Part part, Output output, std::size_t first, const ConstBlock& inputs,
                const Block& results) override {
    if (part < Part::observation || form_.blurs.empty()) {
      original_->evaluate(part, output, first, inputs, results);
    } else {
      blur(part, output, first, inputs, results);
    }
    if (part < Part::observation || output < Output::curvatures || form_.shares.empty()) return;
    for (std::size_t k = 0; k < results.components; ++k) {
      for (std::size_t i = 0; i < results.count; ++i) results[k][i] *= form_.shares[first + i];
    }
  }

  /// It is of the original.
  void pull_back(Part part, Output output, const ConstBlock& inputs, const ConstBlock& weights,
                 double* by_parameters, const Block& by_inputs) override {
    original_->pull_back(part, output, inputs, weights, by_parameters, by_inputs);
  }

 private:
  void blur(Part part, Output output, std::size_t first, const ConstBlock& inputs,
            const Block& results) {
    const std::size_t count = results.count;
    const Block moved = moved_.block(inputs.components, count);
    const Block found = found_.block(results.components, count);
    const double weight = 0.5 / static_cast<double>(form_.blurs.size());
    for (std::size_t k = 0; k < results.components; ++k) std::fill_n(results[k], count, 0.0);
    for (const ConstBlock& offsets : form_.blurs) {
      for (const double sign : {1, -1}) {
        for (std::size_t k = 0; k < inputs.components; ++k) {
          std::copy_n(inputs[k], padded(count), moved[k]);
          for (std::size_t i = 0; i < count; ++i) moved[k][i] += sign * offsets[k][first + i];
        }
        original_->evaluate(part, output, first, moved, found);
        for (std::size_t k = 0; k < results.components; ++k)
          add({results[k], count}, found[k], weight);
      }
    }
  }

  const ReshapedForm& form_;
  std::unique_ptr<Evaluator> original_;
  Buffer<> moved_;
  Buffer<> found_;
};

}  // namespace

NoiseForm::Evaluator* ReshapedForm::evaluator(View<const Row> rows) const {
  return new ReshapedEvaluator(*this, original_.evaluator(rows));
}

}  // namespace plait::gaussian
