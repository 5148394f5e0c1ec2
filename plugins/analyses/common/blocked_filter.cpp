#include "blocked_filter.hpp"

#include <nlohmann/json.hpp>

#include "plait/abi/filter_choice.hpp"
#include "plait/abi/places.hpp"

namespace plait::analyses {

std::unique_ptr<Filter> make_checking_filter(const ReadyJob& job, const Problem& problem) {
  if (find<Places>(*problem.model) == nullptr ||
      !Options(job.settings())["sampler"]["filter"].given())
    return make<Filter>(job, problem);
  const auto make_from = [&](nlohmann::json spec) {
    spec.erase("particles");
    return std::unique_ptr<Filter>(
        static_cast<Filter*>(job.create(Filter::kind, spec.dump().c_str(), problem)));
  };
  const nlohmann::json spec = nlohmann::json::parse(job.text()).at("sampler").at("filter");
  std::unique_ptr<Filter> own = make_from(spec);
  if (find<BlockedPass>(*own) == nullptr) return make<Filter>(job, problem);
  // The candidate itself, so that no later choice undoes this one.
  const auto* const choice = find<FilterChoice>(*own);
  for (const nlohmann::json& candidate : spec.value("candidates", nlohmann::json::array())) {
    if (choice != nullptr && candidate.at("plugin").get<std::string>() == choice->chosen())
      return make_from(candidate);
  }
  return own;
}

std::vector<std::size_t> blocks_of_columns(const Filter& filter, const Problem& problem) {
  std::vector<std::size_t> blocks(problem.data->columns.size());
  if (const auto* const blocked = find<BlockedPass>(filter)) {
    const Partition& partition = find<Places>(*problem.model)->partitions()[blocked->partition()];
    for (std::size_t k = 0; k < blocks.size(); ++k)
      blocks[k] = blocked->blocks()[partition.observations[k]];
  }
  return blocks;
}

}  // namespace plait::analyses
