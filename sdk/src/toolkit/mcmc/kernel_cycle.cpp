#include "plait/toolkit/mcmc/kernel_cycle.hpp"

#include "plait/plugin.hpp"
#include "plait/toolkit/filtering/filter_choice.hpp"
#include "plait/toolkit/modelling/chosen_rows.hpp"
#include "plait/toolkit/modelling/reporter.hpp"
#include "plait/toolkit/path_method.hpp"
#include "plait/toolkit/start.hpp"

namespace plait {
namespace {

/// State x of row 10 is "x@10".
std::vector<std::pair<std::string, std::size_t>> watched_states(const Context& context) {
  const View<const char* const> names = context.problem().model->info().states;
  const std::size_t shown = Reporter(context.problem()).shown_states();
  const std::vector<bool> rows =
      chosen_rows(Options(context)["watch"], context.problem().data->rows.size());
  std::vector<std::pair<std::string, std::size_t>> watched;
  for (std::size_t place = 0; place < rows.size() * names.size(); ++place) {
    const std::size_t row = place / names.size();
    if (!rows[row] || place % names.size() >= shown) continue;
    watched.emplace_back(
        std::string(names[place % names.size()]).append("@").append(std::to_string(row + 1)),
        place);
  }
  return watched;
}

}  // namespace

KernelCycle::KernelCycle(Context& context, Kernels kernels, const Options& option)
    : context_(context),
      prior_(*context.problem().prior),
      kernels_(std::move(kernels)),
      start_filter_(create<Filter>(context, "start_filter")),
      start_method_(choose_path_method(*start_filter_, false,
                                       {PathMethod::trace, PathMethod::backward},
                                       Options(context)["start_filter"])),
      with_states_(Options(context)["states"].flag()),
      relabeller_(context.problem()),
      watched_(watched_states(context)),
      point_(prior_),
      path_(path_size(context.problem())) {
  put_off_choice(*start_filter_);
  const auto any_kernel = [&](auto moves) {
    return std::any_of(kernels_.begin(), kernels_.end(), moves);
  };
  if (!any_kernel([](const auto& kernel) { return kernel->moves_path(); })) {
    option.fail("no kernel moves the path. Add one that does; `plait list kernel` shows them.");
  }
  for (std::size_t k = 0; k < prior_.terms().size(); ++k) {
    const PriorTerm& term = prior_.terms()[k];
    if (term.free && !any_kernel([k](const auto& kernel) { return kernel->moves_parameter(k); })) {
      option.fail(std::string("no kernel moves the free parameter ") + term.name +
                  ". Add one that does, or fix the parameter.");
    }
  }
}

void KernelCycle::start(Random& random) {
  point_ = find_start(context_, prior_, *start_filter_, random);
  run_until_possible(*start_filter_, {.parameters = point_.parameters, .path = start_method_},
                     random);
  start_filter_->draw_path(random, path_);
}

void KernelCycle::step(const Step& step, Random& random) {
  ChainState state = {point_.position, point_.parameters, path_, revision_};
  for (const auto& kernel : kernels_) kernel->apply(step, random, state);
  revision_ = state.revision;
}

void KernelCycle::record(Recorder& recorder) {
  relabeller_.record(recorder, point_.parameters,
                     with_states_ ? View<double>(path_) : View<double>());
  for (const auto& [name, place] : watched_) {
    recorder.column({name.c_str(), true}, relabeller_.renumbered(path_[place]));
  }
  for (const auto& kernel : kernels_) kernel->record(recorder);
}

void KernelCycle::checkpoint(Archive& archive) {
  point_.checkpoint(archive.part("point"));
  exchange(archive, "path", View<double>(path_));
  exchange(archive, "revision", revision_);
  for (std::size_t k = 0; k < kernels_.size(); ++k) {
    kernels_[k]->checkpoint(archive.part(std::to_string(k).c_str()));
  }
}

}  // namespace plait
