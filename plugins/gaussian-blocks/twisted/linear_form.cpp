#include "linear_form.hpp"

#include <cmath>
#include <utility>

#include "differences.hpp"
#include "plait/abi/prior.hpp"
#include "plait/plugin.hpp"

namespace plait::gaussian {
namespace {

/// Column by column. Of a symmetric matrix, only the lower triangle.
std::vector<NoiseForm::Entry> all_entries(std::size_t rows, std::size_t columns,
                                          bool is_symmetric = false) {
  std::vector<NoiseForm::Entry> entries;
  for (std::uint32_t column = 0; column < columns; ++column) {
    for (std::uint32_t row = is_symmetric ? column : 0; row < rows; ++row)
      entries.push_back({row, column});
  }
  return entries;
}

class LinearEvaluator final : public Implements<NoiseForm::Evaluator> {
 public:
  using Part = NoiseForm::Part;
  using Output = NoiseForm::Output;

  LinearEvaluator(const Problem& problem, const NoiseForm::Shape& shape)
      : model_(problem),
        shape_(shape),
        size_(model_.dimension()),
        law_size_(size_ * (1 + size_ + std::max(shape.initial.noises, shape.transition.noises))),
        laws_(model_.rows().size() * law_size_),
        spreads_(model_.path_size()),
        centres_(model_.path_size()),
        found_(model_.rows().size() * found_size()),
        differences_(model_) {}

  void bind(const double* parameters) override {
    model_.bind({parameters, model_.problem().prior->terms().size()});
    is_expanded_ = false;
    std::ranges::fill(laws_, 0);
    std::ranges::fill(spreads_, 0);
    for (const Row& row : model_.rows()) {
      double* const law = &laws_[row.index * law_size_];
      double* const root = law + size_ + size_ * size_;
      model_.capability<LinearDynamics>()->dynamics(parameters, row, {law, law + size_, root});
      for (std::size_t k = 0; k < size_ * model_.noise(row); ++k)
        spreads_[row.index * size_ + k % size_] += std::abs(root[k]);
    }
  }

  void step(Part part, std::size_t place, const double* inputs, double* states) override {
    const double* law = law_at(part, place);
    std::copy_n(law, size_, states);
    const std::size_t noises = (part == Part::initial ? shape_.initial : shape_.transition).noises;
    for (std::size_t j = 0; j < size_ + noises; ++j) {
      for (std::size_t i = 0; i < size_; ++i) states[i] += law[(1 + j) * size_ + i] * inputs[j];
    }
  }

  /// Of a move, only the slopes are asked for.
  void evaluate(Part part, Output output, std::size_t first, const ConstBlock& inputs,
                const Block& results) override {
    if (part >= Part::observation) expand(inputs);
    for (std::size_t i = 0; i < results.count; ++i) {
      if (part < Part::observation) {
        set_particle(results, i, law_at(part, first + i) + size_);
      } else if (output < Output::curvatures) {
        set_particle(results, i, &found_[i * found_size() + (output == Output::values ? 0 : 1)]);
      } else {
        const double* const curvature = &found_[i * found_size() + 1 + size_];
        std::size_t k = 0;
        for (const auto& [row, column] : shape_.observation.curvatures)
          results[k++][i] =
              (output == Output::curvatures ? -1 : 1) * curvature[row * size_ + column];
      }
    }
  }

  void pull_back(Part /*part*/, Output /*output*/, const ConstBlock& /*inputs*/,
                 const ConstBlock& /*weights*/, double* /*by_parameters*/,
                 const Block& /*by_inputs*/) override {
    throw std::logic_error("linear dynamics alone give no derivatives by the parameters");
  }

 private:
  std::size_t found_size() const { return 1 + size_ + size_ * size_; }
  const double* law_at(Part part, std::size_t place) const {
    return &laws_[(part == Part::initial ? 0 : place + 1) * law_size_];
  }

  /// One expansion gives all the outputs, which are asked for in turn.
  void expand(const ConstBlock& states) {
    for (std::size_t k = 0; k < centres_.size(); ++k) {
      const double state = states[k % size_][k / size_];
      if (std::exchange(centres_[k], state) != state) is_expanded_ = false;
    }
    if (is_expanded_) return;
    const auto height = differences_.expand([&](std::size_t row) {
      double* const own = &found_[row * found_size()];
      return ExpansionSite{&centres_[row * size_], &spreads_[row * size_], own + 1, own + 1 + size_,
                           own};
    });
    if (height.log_density == -infinity || !height.finite) found_[0] = -infinity;
    is_expanded_ = true;
  }

  BoundModel model_;
  const NoiseForm::Shape& shape_;
  std::size_t size_;
  std::size_t law_size_;
  std::vector<double> laws_;  ///< For each row: the offset, the matrix and the root.
  std::vector<double> spreads_;
  std::vector<double> centres_;
  std::vector<double> found_;  ///< For each row: the value, the slopes and minus the curvatures.
  Differences<0> differences_;
  bool is_expanded_ = false;
};

}  // namespace

const NoiseForm::Shape& LinearForm::shape() const {
  if (!entries_[0].empty()) return shape_;
  const ModelInfo& info = problem_.model->info();
  const std::size_t size = info.states.size();
  entries_ = {all_entries(size, size + info.initial_noise),
              all_entries(size, size + info.transition_noise), all_entries(1, size),
              all_entries(size, size, /*is_symmetric=*/true)};
  const auto move = [](std::size_t noises, const std::vector<Entry>& slopes) {
    return Pattern{noises, noises, slopes, {}, true, static_cast<double>(slopes.size())};
  };
  shape_ = {
      move(info.initial_noise, entries_[0]),
      move(info.transition_noise, entries_[1]),
      {.slopes = entries_[2], .curvatures = entries_[3], .work = 10 * static_cast<double>(size)},
      true};
  return shape_;
}

void LinearForm::steered_step(const Parameters& parameters, const Row& row, std::size_t /*step*/,
                              const ConstBlock& previous, const ConstBlock& controls,
                              const Block& results) const {
  const ConstBlock noise = {controls.data, controls.components - 1, controls.count,
                            controls.stride};
  const Block states = {results.data, results.components - 1, results.count, results.stride};
  if (row.index == 0) {
    problem_.model->initial(parameters, row, noise, states);
  } else {
    problem_.model->transition(parameters, row, previous, noise, states);
  }
  std::fill_n(results[states.components], padded(results.count), 0.0);
}

NoiseForm::Evaluator* LinearForm::evaluator(View<const Row> /*rows*/) const {
  return new LinearEvaluator(problem_, shape());
}

}  // namespace plait::gaussian
