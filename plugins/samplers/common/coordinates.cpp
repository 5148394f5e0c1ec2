#include "coordinates.hpp"

#include "plait/abi/panel_layout.hpp"
#include "plait/math/pack.hpp"
#include "plait/toolkit/priors/constraints.hpp"

namespace plait {
namespace {

// Beyond these, a value would round to its bound or overflow a model's arithmetic.
constexpr double farthest_logit = 30;
constexpr double farthest_log = 60;
constexpr double farthest_partial = 12;
constexpr double least_log_rise = -20;

Pack bounded_exp(const Pack& x, double farthest) {
  return exp(min(max(x, Pack(-farthest)), Pack(farthest)));
}

Pack to_range(const Pack& position, double lower, double upper) {
  if (std::isfinite(lower) && std::isfinite(upper))
    return lower + (upper - lower) / (1.0 + bounded_exp(-position, farthest_logit));
  if (std::isfinite(lower)) return lower + bounded_exp(position, farthest_log);
  return std::isfinite(upper) ? upper - bounded_exp(position, farthest_log) : position;
}

/// A term's open range.
struct Range {
  explicit Range(const PriorTerm& term) : lower(term.lower), upper(term.upper) {}

  Pack value_at(const Pack& position) const {
    return min(max(to_range(position, lower, upper), Pack(least)), Pack(most));
  }

  double lower;
  double upper;
  double least = std::nextafter(lower, upper);
  double most = std::nextafter(upper, lower);
};

double from_range(double value, double lower, double upper) {
  const double above = std::isfinite(lower) ? std::log(value - lower) : 0;
  if (!std::isfinite(upper)) return std::isfinite(lower) ? above : value;
  return std::isfinite(lower) ? above - std::log(upper - value) : std::log(upper - value);
}

}  // namespace

Coordinates::Coordinates(const Problem& problem)
    : prior_(*problem.prior), terms_(prior_.terms()), terms_of_(prior_.dimension()) {
  std::size_t k = 0;
  for (const Parameter& parameter : parameters_of(problem)) {
    Terms joint;
    for (const std::size_t end = k + parameter.size; k < end; ++k) {
      if (terms_[k].coordinate >= 0) terms_of_[terms_[k].coordinate] = k;
      (!terms_[k].free ? fixed_ : priors::is_joint(terms_[k]) ? joint : scalars_).push_back(k);
    }
    if (joint.empty()) continue;
    const bool is_ordered = terms_[joint[0]].family == std::string_view("ordered");
    (parameter.simplex ? simplexes_ : is_ordered ? ordered_ : correlations_).push_back(joint);
  }
}

bool Coordinates::is_transformed(std::size_t coordinate) const {
  const auto is_rise = [&](const Terms& entries) {
    return terms_of_[coordinate] > entries.front() && terms_of_[coordinate] <= entries.back();
  };
  return std::isfinite(term(coordinate).lower) || std::isfinite(term(coordinate).upper) ||
         std::ranges::any_of(ordered_, is_rise);
}

std::vector<double> Coordinates::scales(View<const double> position) const {
  std::vector<double> scales(dimension());
  for (std::size_t j = 0; j < dimension(); ++j)
    scales[j] = is_transformed(j) ? 1 : std::max(std::abs(position[j]), 1.0);
  for (const std::size_t k : scalars_) {
    if (!terms_[k].proper) continue;
    const auto at = [&](double probability) {
      return from_range(prior_.quantile(k, probability), terms_[k].lower, terms_[k].upper);
    };
    const double spread = std::abs(at(0.84) - at(0.16)) / 2;
    double& scale = scales[terms_[k].coordinate];
    if (spread > 0) scale = std::min(scale, spread);
  }
  return scales;
}

std::vector<std::size_t> Coordinates::named(const std::string& name, const Options& option) const {
  std::vector<std::size_t> found;
  std::string known;
  bool exists = false;
  for (const PriorTerm& each : terms_) {
    const std::string_view whole = each.name;
    known.append(known.empty() ? "" : ", ").append(whole);
    if (name != whole && name != whole.substr(0, whole.find('['))) continue;
    exists = true;
    if (each.coordinate >= 0) found.push_back(each.coordinate);
  }
  if (!exists) option.fail("the model has no parameter \"" + name + "\". It has: " + known + ".");
  return found;
}

Coordinates Coordinates::only(const std::vector<std::size_t>& coordinates) const {
  const auto is_left_out = [&](std::size_t k) {
    return std::ranges::count(coordinates, static_cast<std::size_t>(terms_[k].coordinate)) == 0;
  };
  Coordinates part = *this;
  part.fixed_.clear();
  std::erase_if(part.scalars_, is_left_out);
  for (std::vector<Terms>* vectors : {&part.simplexes_, &part.ordered_, &part.correlations_})
    std::erase_if(*vectors, [&](const Terms& entries) { return is_left_out(entries[0]); });
  return part;
}

std::vector<std::vector<std::size_t>> Coordinates::free_groups() const {
  std::vector<Terms> groups;
  groups.reserve(dimension());
  for (const std::size_t k : scalars_) groups.push_back({k});
  for (const std::vector<Terms>* vectors : {&simplexes_, &ordered_, &correlations_})
    groups.insert(groups.end(), vectors->begin(), vectors->end());
  return groups;
}

void Coordinates::constrain(const ConstBlock& positions, const Block& parameters) const {
  for (const std::size_t k : fixed_)
    std::fill_n(parameters[k], padded(positions.count), terms_[k].value);
  for (const std::size_t k : scalars_) {
    const double* const source = positions[terms_[k].coordinate];
    const Range range(terms_[k]);
    for_packs(positions.count, [&](std::size_t first) {
      store(parameters[k] + first, range.value_at(load(source + first)));
    });
  }
  for (const Terms& each : simplexes_) constrain_shares(each, positions, parameters);
  for (const Terms& each : ordered_) constrain_ordered(each, positions, parameters);
  for (const Terms& each : correlations_) constrain_correlations(each, positions, parameters);
}

void Coordinates::constrain_shares(const Terms& shares, const ConstBlock& positions,
                                   const Block& parameters) const {
  for_packs(positions.count, [&](std::size_t first) {
    Pack total(0.0);
    for (const std::size_t k : shares) {
      const Pack odds =
          k == shares.back()
              ? Pack(1.0)
              : bounded_exp(load(positions[terms_[k].coordinate] + first), farthest_logit);
      store(parameters[k] + first, odds);
      total += odds;
    }
    for (const std::size_t k : shares)
      store(parameters[k] + first, load(parameters[k] + first) / total);
  });
}

void Coordinates::constrain_ordered(const Terms& entries, const ConstBlock& positions,
                                    const Block& parameters) const {
  const Range range(terms_[entries[0]]);
  const double sign = priors::rising_sign(range.lower, range.upper);
  for_packs(positions.count, [&](std::size_t first) {
    Pack rising(0.0);
    for (const std::size_t k : entries) {
      const Pack own = load(positions[terms_[k].coordinate] + first);
      rising += k == entries[0] ? own : bounded_exp(max(own, Pack(least_log_rise)), farthest_log);
      store(parameters[k] + first, range.value_at(sign * rising));
    }
  });
}

void Coordinates::constrain_correlations(const Terms& entries, const ConstBlock& positions,
                                         const Block& parameters) const {
  const std::size_t size = entries.size();
  const std::size_t rows = priors::correlation_rows(size);
  std::vector<Pack> partials(size);
  std::vector<Pack> values(size);
  std::vector<Pack> root(rows * rows);
  for_packs(positions.count, [&](std::size_t first) {
    for (std::size_t k = 0; k < size; ++k) {
      const Pack own = load(positions[terms_[entries[k]].coordinate] + first);
      partials[k] = min(max(own, Pack(-farthest_partial)), Pack(farthest_partial));
    }
    priors::to_correlations<Pack>(partials, root, values);
    for (std::size_t k = 0; k < size; ++k) store(parameters[entries[k]] + first, values[k]);
  });
}

std::vector<double> Coordinates::constrain(View<const double> position) const {
  Buffer<> room;
  const Block both = room.block(dimension() + parameter_count(), 1);
  const Block positions = {both.data, dimension(), 1, both.stride};
  const Block values = {both[dimension()], parameter_count(), 1, both.stride};
  set_particle(positions, 0, position.data());
  constrain(positions, values);
  std::vector<double> parameters(parameter_count());
  get_particle(values, 0, parameters.data());
  return parameters;
}

std::vector<double> Coordinates::unconstrain(View<const double> parameters) const {
  std::vector<double> position(dimension());
  for (const std::size_t k : scalars_)
    position[terms_[k].coordinate] = from_range(parameters[k], terms_[k].lower, terms_[k].upper);
  for (const std::vector<std::size_t>& shares : simplexes_) {
    for (const std::size_t k : shares) {
      if (k != shares.back())
        position[terms_[k].coordinate] = std::log(parameters[k] / parameters[shares.back()]);
    }
  }
  for (const Terms& entries : ordered_) {
    const Range range(terms_[entries[0]]);
    const auto rising = [&](std::size_t k) {
      return priors::rising_sign(range.lower, range.upper) *
             from_range(parameters[k], range.lower, range.upper);
    };
    for (const std::size_t k : entries) {
      position[terms_[k].coordinate] =
          k == entries[0] ? rising(k)
                          : std::max(std::log(rising(k) - rising(k - 1)), least_log_rise);
    }
  }
  for (const Terms& entries : correlations_) {
    priors::from_correlations(parameters.slice(entries[0], entries.size()),
                              {&position[terms_[entries[0]].coordinate], entries.size()});
  }
  return position;
}

}  // namespace plait
