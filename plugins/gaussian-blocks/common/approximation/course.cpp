#include "course.hpp"

#include "plait/toolkit/filtering/diffuse_start.hpp"

namespace plait::gaussian {

SortedSlopes::SortedSlopes(View<const NoiseForm::Entry> entries, std::size_t count, bool by_input) {
  for (std::size_t index = 0; index < count; ++index) {
    for (std::uint32_t k = 0; k < entries.size(); ++k) {
      const auto [row, column] = entries[k];
      if ((by_input ? column : row) == index) slopes_.push_back({by_input ? row : column, k});
    }
    firsts_.push_back(slopes_.size());
  }
}

Course::Course(const Model& model, const NoiseForm& form, View<const Row> rows)
    : shape_(form.shape()),
      states_(model.info().states.size()),
      by_state_{{{move(0).slopes, states_, false}, {move(1).slopes, states_, false}}},
      by_input_{{{move(0).slopes, inputs(0), true}, {move(1).slopes, inputs(1), true}}},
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
