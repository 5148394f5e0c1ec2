#include "augmented_filter.hpp"

#include "plait/toolkit/selection.hpp"

namespace plait {

AugmentedFilter::AugmentedFilter(Context& context, const Options& filter,
                                 Conditioning& conditioning)
    : conditioning_(conditioning),
      model_(*context.problem().model, conditioning),
      model_name_(context.problem().model_name + std::string(", augmented")),
      filter_(create<Filter>(
          context, filter,
          {context.problem().data, &model_, context.problem().prior, model_name_.c_str()})),
      rows_(context.problem().data->rows.size()),
      dimension_(context.problem().model->info().states.size()) {}

void AugmentedFilter::begin(View<const double> z, PathMethod method, Random& random) {
  conditioning_.condition(z);
  model_.begin(random);
  method_ = method;
  if (method != PathMethod::none) labelled_path_.resize(rows_ * (dimension_ + 1));
}

double AugmentedFilter::run(const Pass& pass, Random& random) {
  begin(pass.parameters, pass.path, random);
  return filter_->run({.parameters = conditioning_.typical_parameters(),
                       .path = method_,
                       .observer = method_ == PathMethod::none ? this : nullptr},
                      random);
}

double AugmentedFilter::run_around(const ExtendedState& reference, View<const double> z,
                                   Random& random) {
  begin(z, PathMethod::trace, random);
  const double label = model_.enter(reference);
  double* next = labelled_path_.data();
  for (std::size_t row = 0; row < rows_; ++row) {
    next = std::copy_n(&reference.path[row * dimension_], dimension_, next);
    *next++ = label;
  }
  return filter_->run({conditioning_.typical_parameters(), labelled_path_, method_}, random);
}

void AugmentedFilter::observe(const Row& row, const Generation& generation) {
  if (row.index + 1 < rows_) return;
  const Weighted& particles = generation.particles;
  const Block labels = last_labels_.block(1, particles.count());
  std::copy_n(particles.states[dimension_], labels.count, labels[0]);
  last_weights_.assign(labels, particles.weights);
}

void AugmentedFilter::draw_path(Random& random, View<double> path) {
  filter_->draw_path(random, labelled_path_);
  for (std::size_t row = 0; row < rows_; ++row) {
    for (std::size_t k = 0; k < dimension_; ++k) {
      path[row * dimension_ + k] = labelled_path_[row * (dimension_ + 1) + k];
    }
  }
}

bool AugmentedFilter::draw(Random& random, ExtendedState& state) {
  if (method_ == PathMethod::none) {
    model_.look_up(last_weights_.view().states[0][pick(last_weights_, random)], state);
    return true;
  }
  state.path.resize(rows_ * dimension_);
  draw_path(random, state.path);
  model_.look_up(labelled_path_.back(), state);
  return labelled_path_.back() != 0;  // The reference is entered first.
}

}  // namespace plait
