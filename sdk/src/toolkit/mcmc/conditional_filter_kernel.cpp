#include "plait/toolkit/mcmc/conditional_filter_kernel.hpp"

#include <algorithm>

#include "plait/toolkit/filtering/filter_choice.hpp"
#include "plait/toolkit/memory.hpp"
#include "plait/toolkit/path_method.hpp"

namespace plait {
namespace {

/// The reference path keeps a few plain particles on the data. Only where a free pass loses them
/// even with many does the path stick, so that a steered filter is worth its price.
std::unique_ptr<Filter> conditional_filter(Context& context) {
  std::unique_ptr<Filter> filter = create<Filter>(context, "filter");
  choose_filter(*filter, {}, FilterUse::plainest);
  context.note("filter", filter_name(*filter, Options(context)["filter"]).c_str());
  return filter;
}

PathMethod conditional_method(const Filter& filter, const Options& options) {
  if (!options["path"].is("auto")) {
    return choose_path_method(filter, true, {path_method_named(options["path"])}, options["path"]);
  }
  return choose_path_method(filter, true,
                            {PathMethod::ancestor, PathMethod::backward, PathMethod::trace},
                            options["filter"]);
}

}  // namespace

ConditionalFilterKernel::ConditionalFilterKernel(Context& context)
    : Implements(context),
      filter_(conditional_filter(context)),
      method_(conditional_method(*filter_, context)) {
  // Traced paths coalesce unless the particles grow with the rows. The other methods need few.
  constexpr std::size_t few = 32;
  constexpr std::size_t most = 8192;
  const std::size_t rows = context.problem().data->rows.size();
  filter_->suggest_particles(method_ == PathMethod::trace ? std::clamp(padded(rows), few, most)
                                                          : few);
  if (method_ == PathMethod::backward) {
    claim_generations(context, filter_->particles(),
                      R"(Use fewer particles, or a "path" of "ancestor" or "trace".)");
  }
  context.note("path", path_method_name(method_));
  context.note("particles", std::to_string(filter_->particles()).c_str());
}

void ConditionalFilterKernel::move_path(const Step& /*step*/, Random& random,
                                        const ChainState& state) {
  const Pass pass = {.parameters = state.parameters, .reference = state.path, .path = method_};
  with_reference_possible(filter_->run(pass, random));
  filter_->draw_path(random, state.path);
}

}  // namespace plait
