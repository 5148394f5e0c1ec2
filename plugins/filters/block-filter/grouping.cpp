#include "grouping.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "plait/abi/prior.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait {
namespace {

constexpr std::size_t no_block = ~std::size_t{0};

std::size_t count_parameter_values(const Model& model) {
  std::size_t count = 0;
  for (const Parameter& parameter : model.info().parameters) count += parameter.size;
  return count;
}

[[noreturn]] void refuse_group(const Options& option) {
  option.fail(
      R"(expected a whole number of labels for each block, or lists of labels such as [["A", "B"], ["C", "D"]].)");
}

std::vector<std::size_t> listed_groups(const Partition& partition, const Options& option) {
  const std::vector<std::string> labels(partition.labels.begin(), partition.labels.end());
  std::vector<std::size_t> blocks(labels.size(), no_block);
  std::size_t count = 0;
  for (const Options& group : option.items()) {
    if (group.size() == 0) refuse_group(group);
    for (const Options& item : group.items()) {
      const std::string label = item.is_number() ? in_digits(item.number(), 15) : item.text();
      const auto found = std::ranges::find(labels, label);
      if (found == labels.end()) {
        item.fail(std::string(partition.dimension) + " has no label \"" + shorten(label) + "\"." +
                  suggest(label, labels));
      }
      std::size_t& block = blocks[static_cast<std::size_t>(found - labels.begin())];
      if (block != no_block)
        item.fail("\"" + shorten(label) + "\" is listed twice. A label belongs to one block.");
      block = count;
    }
    ++count;
  }
  for (std::size_t& block : blocks) block = block == no_block ? count++ : block;
  return blocks;
}

}  // namespace

std::size_t choose_partition(View<const Partition> partitions, const Options& options) {
  const Options by = options["by"];
  const auto worth = [](const Partition& each) {
    return each.obstacle == nullptr ? each.labels.size() : 0;
  };
  const Partition* chosen = std::ranges::max_element(partitions, {}, worth);
  if (by.given()) {
    std::vector<std::string> names;
    for (const Partition& each : partitions) names.emplace_back(each.dimension);
    chosen = partitions.begin() + (std::ranges::find(names, by.text()) - names.begin());
    if (chosen == partitions.end()) {
      by.fail("the model has no dimension \"" + shorten(by.text()) + "\"." +
              suggest(by.text(), names));
    }
  }
  if (chosen->obstacle != nullptr) {
    (by.given() ? by : options)
        .fail(std::string("the model cannot be filtered by ") + chosen->dimension + ": " +
              chosen->obstacle);
  }
  return static_cast<std::size_t>(chosen - partitions.begin());
}

std::vector<std::size_t> group_places(const Partition& partition, const Options& option) {
  if (option.is_list()) return listed_groups(partition, option);
  const double size = option.number_or(0);
  if (size < 1 || size != std::floor(size)) refuse_group(option);
  std::vector<std::size_t> blocks(partition.labels.size());
  for (std::size_t k = 0; k < blocks.size(); ++k)
    blocks[k] = static_cast<std::size_t>(static_cast<double>(k) / size);
  return blocks;
}

bool are_independent(const Problem& problem, std::size_t partition,
                     View<const std::size_t> blocks) {
  std::vector<double> fixed(count_parameter_values(*problem.model), not_a_number);
  if (problem.prior != nullptr && problem.prior->terms().size() == fixed.size()) {
    std::ranges::transform(problem.prior->terms(), fixed.begin(), [](const PriorTerm& term) {
      return term.free ? not_a_number : term.value;
    });
  }
  std::vector<std::size_t> families(blocks.size());
  find<Places>(*problem.model)->find_families(partition, fixed, families);
  std::map<std::size_t, std::size_t> block_of_family;
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    if (block_of_family.try_emplace(families[k], blocks[k]).first->second != blocks[k])
      return false;
  }
  return true;
}

void check_partition(const Partition& partition, const Problem& problem) {
  const ModelInfo& info = problem.model->info();
  const std::size_t places = partition.labels.size();
  const auto check = [&](const char* name, View<const std::size_t> list, std::size_t size,
                         bool may_be_shared = false) {
    const auto is_place = [&](std::size_t place) {
      return place < places || (may_be_shared && place == Partition::shared);
    };
    if (list.size() == size && std::ranges::all_of(list, is_place)) return;
    throw InputError(std::string("model \"") + problem.model_name + "\": the list \"" + name +
                     "\" of its partition by " + partition.dimension + " must have " +
                     std::to_string(size) + " entries, each the position of one of its " +
                     std::to_string(places) + " labels.");
  };
  check("states", partition.states, info.states.size());
  check("observations", partition.observations, info.observations.size());
  if (!partition.parameters.empty())
    check("parameters", partition.parameters, count_parameter_values(*problem.model), true);
}

}  // namespace plait
