#include "expansion.hpp"

#include <cmath>
#include <numeric>
#include <span>

namespace plait::gaussian {
namespace {

/// The padding repeats the last place, since a stray value could send a pack down a slow path.
template <class Source>
void gather(const Block& block, Range range, Source source) {
  for (std::size_t i = 0; block.count > 0 && i < padded(block.count); ++i)
    set_particle(block, i, source(std::min(range.first + i, range.end - 1)));
}

Block components_of(const Block& block, std::size_t first, std::size_t count) {
  return {block[first], count, block.count, block.stride};
}

}  // namespace

Expansion::Expansion(const Course& course, const NoiseForm& form, View<const Row> rows)
    : course_(course),
      evaluator_(form.evaluator(rows)),
      pieces_{{{Part::initial, course.shape().initial},
               {Part::transition, course.shape().transition},
               {Part::observation, course.shape().observation}}} {}

void Expansion::bind(const double* parameters) {
  evaluator_->bind(parameters);
  has_slopes_ = false;
}

void Expansion::select(Range window, bool is_tamed, double temper) {
  temper_ = temper;
  pieces_[2].part = is_tamed ? Part::tamed_observation : Part::observation;
  if (window == window_) return;
  window_ = window;
  has_slopes_ = false;
  pieces_[0].range = {0, window.first == 0 ? 1U : 0U};
  pieces_[1].range = {std::max<std::size_t>(window.first, 1), window.end};
  pieces_[2].range = course_.rows_of(window);
  for (Piece& piece : pieces_) {
    const std::size_t count = piece.range.size();
    const std::size_t inputs = course_.states() * (piece.part < Part::observation ? 2 : 1);
    piece.inputs = piece.memory[0].block(inputs + piece.pattern.noises, count);
    piece.slopes = piece.memory[1].block(piece.pattern.slopes.size(), count);
    piece.curvatures = piece.memory[2].block(piece.pattern.curvatures.size(), count);
  }
  values_ = values_memory_.block(1, pieces_[2].range.size());
}

void Expansion::evaluate(const Piece& piece, Output output, const Block& results) {
  if (results.count == 0 || results.components == 0) return;
  const std::size_t first = piece.range.first - (piece.part == Part::transition ? 1 : 0);
  evaluator_->evaluate(piece.part, output, first, piece.inputs, results);
}

void Expansion::place_states(const Path& path) {
  gather(pieces_[2].inputs, pieces_[2].range,
         [&](std::size_t row) { return path.state(course_.last_step(row)); });
}

double Expansion::height(const Path& path) {
  place_states(path);
  evaluate(pieces_[2], Output::values, values_);
  double squares = 0;
  for (std::size_t j = 0; window_.first == 0 && j < course_.noises(0); ++j)
    squares += course_.precision(0, j) * path.noise(0)[j] * path.noise(0)[j];
  for (std::size_t step = pieces_[1].range.first; step < window_.end; ++step)
    squares += dot(path.noise(step), path.noise(step), course_.noises(step));
  const double sum = temper_ * std::reduce(values_[0], values_[0] + values_.count) - squares / 2;
  return std::isfinite(sum) ? sum : -infinity;
}

void Expansion::place_inputs(const Path& path, bool with_linear) {
  for (const Piece& piece : std::span(pieces_).first(2)) {
    if (piece.pattern.is_linear && !with_linear) continue;
    gather(components_of(piece.inputs, 0, course_.states() + piece.pattern.noises), piece.range,
           [&](std::size_t step) { return path.inputs(step); });
  }
  place_states(path);
}

void Expansion::find_slopes(const Path& path) {
  place_inputs(path, /*with_linear=*/false);
  for (const Piece& piece : pieces_) {
    const bool is_known = has_slopes_ && piece.pattern.is_linear && piece.part < Part::observation;
    if (!is_known) evaluate(piece, Output::slopes, piece.slopes);
  }
  has_slopes_ = true;
}

void Expansion::find_curvatures(Curvature kind, const Path& costates) {
  kind_ = kind;
  if (kind == Curvature::information)
    return evaluate(pieces_[2], Output::information, pieces_[2].curvatures);
  for (const Piece& piece : pieces_) {
    if (piece.part < Part::observation && !piece.pattern.curvatures.empty()) {
      gather(components_of(piece.inputs, course_.states() + piece.pattern.noises, course_.states()),
             piece.range, [&](std::size_t step) { return costates.state(step); });
    }
    evaluate(piece, Output::curvatures, piece.curvatures);
  }
}

void Expansion::drop_singularities() {
  for (const Piece& piece : pieces_) {
    for (const Block& block : {piece.slopes, piece.curvatures}) {
      std::replace_if(
          block[0], block[block.components], [](double value) { return !std::isfinite(value); },
          0.0);
    }
  }
}

void Expansion::find_scales(Path& scales) {
  for (const Piece& piece : std::span(pieces_).first(2)) {
    const std::size_t normals = piece.pattern.normals;
    const Block found = scales_memory_.block(piece.pattern.noises - normals, piece.range.size());
    evaluate(piece, Output::scales, found);
    for (std::size_t i = 0; i < found.count; ++i)
      get_particle(found, i, scales.noise(piece.range.first + i) + normals);
  }
}

void Expansion::write_gradient(const Path& path, Path& gradient) const {
  gradient.clear(window_);
  for (std::size_t step = window_.first; step < window_.end; ++step) {
    for (std::size_t j = 0; j < course_.noises(step); ++j)
      gradient.noise(step)[j] = -course_.precision(step, j) * path.noise(step)[j];
  }
  const Piece& piece = observation();
  for (std::size_t row = piece.range.first; row < piece.range.end; ++row) {
    const Entries values = piece.at(piece.slopes, row);
    double* const state = gradient.state(course_.last_step(row));
    std::size_t k = 0;
    for (const NoiseForm::Entry& entry : piece.pattern.slopes)
      state[entry.column] += temper_ * values[k++];
  }
}

void Expansion::add_curvature_of(std::size_t row, double share, const Rows& matrix) const {
  const Piece& piece = observation();
  const Entries values = piece.at(piece.curvatures, row);
  const double factor = share * (kind_ == Curvature::observed ? -temper_ : temper_);
  std::size_t k = 0;
  for (const auto& [i, j] : piece.pattern.curvatures)
    matrix[j][i] = matrix[i][j] += factor * values[k++];
}

}  // namespace plait::gaussian
