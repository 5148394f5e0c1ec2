#pragma once

#include "parameter_sample.hpp"
#include "plait/abi/filter.hpp"
#include "plait/toolkit/filtering/chunks.hpp"

namespace plait::analyses {

/// Draws one series' states on some of its rows, given all its data and the parameters. It uses an
/// exact filter if one fits, and otherwise the job's own. Threads change no draw.
class StateSmoother {
 public:
  /// The particles are chosen to suit `sample`. Throws `InputError`.
  StateSmoother(const ReadyJob& job, const ReadyJob::Unit& unit, std::vector<std::size_t> rows,
                const ParameterSample& sample);

  /// 0 if the draws are exact.
  std::size_t particles() const { return particles_; }
  /// How many values of the parameters are worth their passes.
  std::size_t affordable_passes() const;

  /// So many draws for each value in turn, each with its rows' states end to end.
  std::vector<std::vector<double>> draw(const ParameterSample& sample, std::size_t each,
                                        const Chunks& chunks, Messages& messages) const;

 private:
  std::unique_ptr<Filter> make_filter() const;
  void choose_filter();
  void tune(const ParameterSample& sample);
  double draw_pass(Filter& filter, View<const double> parameters, Random& random,
                   View<std::vector<double>> draws) const;
  std::vector<std::vector<double>> certain_draws(const ParameterSample& sample, std::size_t each,
                                                 Random& random) const;

  const ReadyJob* job_;
  const ReadyJob::Unit* unit_;
  std::vector<std::size_t> rows_;
  bool needs_filter_ = true;
  bool in_blocks_ = false;
  std::string spec_;
  std::vector<double> choice_;  ///< See `FilterChoice`.
  PathMethod method_ = PathMethod::trace;
  std::size_t particles_ = 0;
};

}  // namespace plait::analyses
