// Arrays whose entries go by labels, such as towns or age groups.
#pragma once

#include "plait/abi/interface.hpp"
#include "plait/abi/views.hpp"

namespace plait {

/// What one index of an array runs over.
struct Axis {
  std::size_t size = 0;
  const char* dimension = "";      ///< Empty if the entries are only numbered, from 1.
  View<const char* const> labels;  ///< `size` different ones, or none if there is no dimension.
};

/// An observation's or a covariate's entries are called `name[label,label]`, the last index running
/// fastest. A parameter has a `Parameter` for each row, which is called so by all but its last.
struct NamedArray {
  const char* name = "";
  View<const Axis> axes;  ///< None for a single number.
};

/// An extension of a model. With it the host reads long tables, matches tables of parameters by
/// label, and names the entries of parameters. Each list is whole, and in the model's order.
struct ModelArrays {
  static constexpr const char* id = "dimensions/1";

  View<const NamedArray> parameters;
  View<const NamedArray> covariates;
  View<const NamedArray> observations;
};

/// An extension of the `Context` in which a model of `ModelText` is first made, with no data. The
/// host puts each answer among the model's options, so the model needs it only that once, and a
/// run's folder keeps it. Answers last until the next call. Each call may throw `InputError`.
class JobTables : public Extension<JobTables> {
 public:
  static constexpr const char* id = "job-tables/1";

  /// Those in the column of this name, of the data or else of another table that the job names; or
  /// none if there is no such column. They become the list `dimensions.NAME`.
  virtual View<const char* const> labels(const char* dimension) const = 0;

  struct Values {
    View<const std::size_t> sizes;
    View<const double> entries;  ///< The last index runs fastest.
  };

  /// Reads the table that the option `constants.NAME` names, which then becomes nested lists. With
  /// no axes, the table settles the sizes.
  virtual Values constant(const char* name, View<const Axis> axes) const = 0;
};

}  // namespace plait
