#include "reparameterised_kernel.hpp"

namespace plait {

ReparameterisedKernel::ReparameterisedKernel(Context& context, std::initializer_list<Form> forms)
    : model_(context.problem()),
      state_level_(model_.capability<StateLevel>()),
      level_(model_.dimension()),
      centred_(model_.path_size()),
      path_(model_.path_size()) {
  const ModelInfo& info = model_.model().info();
  noise_width_ = std::max(info.initial_noise, info.transition_noise);
  stages_.reserve(forms.size());
  for (const Form form : forms) stages_.push_back({form, ParameterMove(context)});
}

void ReparameterisedKernel::apply(const Step& step, Random& random, ChainState& state) {
  for (Stage& stage : stages_) {
    if (stage.move.empty()) continue;
    const bool centred = stage.form == Form::centred;
    model_.bind(state.parameters);
    centred ? hold_centred(state.path) : hold_noise(state.path);
    const auto likelihood = [&](View<const double> parameters) {
      if (!model_.bind(parameters)) return -infinity;
      return centred ? follow_centred() : follow_noise();
    };
    const auto take_path = [&](double /*log_likelihood*/) {
      std::copy(path_.begin(), path_.end(), state.path.begin());
    };
    stage.move.apply(step, random, state, likelihood, {.on_accept = take_path});
  }
}

void ReparameterisedKernel::add_level(double sign, View<const double> path,
                                      std::vector<double>& result) {
  if (state_level_ != nullptr) state_level_->level(model_.parameters().data, level_.data());
  for (std::size_t k = 0; k < level_.size(); ++k) {
    for (std::size_t at = k; at < path.size(); at += level_.size()) {
      result[at] = path[at] + sign * level_[k];
    }
  }
}

void ReparameterisedKernel::hold_centred(View<const double> path) { add_level(1, path, centred_); }

double ReparameterisedKernel::follow_centred() {
  add_level(-1, centred_, path_);
  return model_.path_log_density(path_);
}

void ReparameterisedKernel::hold_noise(View<const double> path) {
  noise_ = noise_buffer_.block(noise_width_ * model_.rows().size(), 1);
  const auto* const inverse = model_.capability<InverseTransition>();
  Block previous = previous_.block(model_.dimension(), 1);
  Block state = state_.block(model_.dimension(), 1);
  for (const Row& row : model_.rows()) {
    set_particle(state, 0, &path[row.index * model_.dimension()]);
    inverse->recover_noise(model_.parameters(), row, previous, state, noise(row));
    std::swap(previous, state);
  }
}

/// The law of the noise has no parameter, so only the observations count.
double ReparameterisedKernel::follow_noise() {
  Block previous = previous_.block(model_.dimension(), 1);
  Block state = state_.block(model_.dimension(), 1);
  double* const term = log_density_.take(1).data();
  double sum = 0;
  for (const Row& row : model_.rows()) {
    model_.move(row, previous, noise(row), state);
    double* const values = &path_[row.index * model_.dimension()];
    get_particle(state, 0, values);
    // Explosive dynamics can overflow, with no data to hold the path back as they would in a
    // filter.
    const auto overflowed = [](double value) { return std::isinf(value); };
    if (std::any_of(values, values + model_.dimension(), overflowed)) return -infinity;
    model_.weigh(row, state, term);
    if (is_fault(*term)) model_.fault("observation_log_density", row, state);
    sum += *term;
    if (sum == -infinity) break;
    std::swap(previous, state);
  }
  return sum;
}

void ReparameterisedKernel::record(Recorder& recorder) {
  for (const auto& [form, move] : stages_) {
    if (move.empty()) continue;
    recorder.column({form == Form::centred ? "centred_accepted" : "non_centred_accepted"},
                    move.acceptance());
  }
}

void ReparameterisedKernel::checkpoint(Archive& archive) {
  for (auto& [form, move] : stages_) {
    move.checkpoint(archive.part(form == Form::centred ? "centred" : "non_centred"));
  }
}

}  // namespace plait
