#include "course.hpp"

#include "plait/toolkit/filtering/diffuse_start.hpp"

namespace plait::gaussian {

Course::Course(const Model& model, const NoiseForm& form, View<const Row> rows)
    : shape_(form.shape()),
      states_(model.info().states.size()),
      first_precisions_(shape_.initial.noises, 1),
      diffuse_noises_(diffuse_noises_of(model).size()) {
  for (const std::size_t noise : diffuse_noises_of(model)) first_precisions_[noise] = 0;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    first_rows_.insert(first_rows_.end(), row == 0 ? 1 : form.steps(rows[row]), row);
    last_steps_.push_back(first_rows_.size() - 1);
  }
  first_rows_.push_back(rows.size());
}

}  // namespace plait::gaussian
