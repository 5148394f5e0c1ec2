#include "framework/check/calibration.hpp"

#include <fmt/format.h>

#include <array>

#include "framework/data/units.hpp"
#include "framework/job/threads.hpp"
#include "framework/run/row_record.hpp"
#include "framework/run/stream.hpp"
#include "plait/testing/evidence.hpp"
#include "plait/toolkit/metropolis.hpp"
#include "plait/toolkit/modelling/simulation.hpp"

namespace plait::host {
namespace {

/// A chain is thinned to this many draws, so that they are nearly independent.
constexpr std::size_t kept_draws = 19;

std::vector<double> draw_from_prior(const JobPrior& prior, Random& random) {
  Point point(prior);
  prior.draw(random, point.position);
  if (!point.constrain(prior))
    fail_at("parameters", "a draw from the prior was too extreme to use. Make it less vague.");
  return point.parameters;
}

/// The job's data, with new values where they have any.
Series::Content simulated_data(const PreparedJob& original, View<const double> truth,
                               Random& random) {
  Series::Content content = original.series().content();
  auto unit = original.units().begin();
  for_each_series(content, [&](Series::Content& series) {
    const Simulation drawn = simulate(unit->job->problem(), unit->parameters_in(truth), random);
    for (std::size_t k = 0; k < series.observations.size(); ++k) {
      if (!std::isnan(series.observations[k])) series.observations[k] = drawn.observations[k];
    }
    ++unit;
  });
  return content;
}

/// How many draws fall below each true parameter.
std::vector<std::size_t> ranks_of_one(const PreparedJob& original, const JobFile& job,
                                      const Plan& plan, std::size_t replicate) {
  Random random = stream(plan.seed, replicate, 0, Purpose::simulation);
  const std::vector<double> truth = draw_from_prior(original.prior(), random);
  // The resolved job keeps the priors that drew the truth, whatever these data would make of them.
  const JobFile settled(to_text(original.resolved()), job.folder());
  PreparedJob prepared(original.registry(), settled,
                       std::make_unique<Series>(simulated_data(original, truth, random)));
  prepared.plan();
  PluginFactory factory(original.registry());
  const std::unique_ptr<Sampler> sampler = prepared.make_sampler(factory);
  sampler->start(random);
  const std::size_t spacing = std::max<std::size_t>(plan.draws * plan.thin / kept_draws, 1);
  std::vector<std::size_t> ranks(truth.size());
  RowRecord record;
  for (Step step = {0, plan.warmup}; step.iteration < plan.warmup + kept_draws * spacing;
       ++step.iteration) {
    sampler->step(step, random);
    if (step.adapting() || (step.iteration - plan.warmup + 1) % spacing != 0) continue;
    record.take(*sampler);
    for (std::size_t k = 0; k < ranks.size(); ++k)
      ranks[k] += record.content().parameters.at(k) < truth[k] ? 1 : 0;
  }
  return ranks;
}

std::string judge(const std::vector<std::vector<std::size_t>>& ranks, std::size_t term) {
  constexpr double places = kept_draws + 1;
  testing::Tally sides;
  testing::Tally extremes;
  std::array<std::size_t, 5> bins = {};
  for (const auto& replicate : ranks) {
    const double offset = (static_cast<double>(replicate[term]) + 0.5) / places - 0.5;
    sides.add(offset);
    extremes.add(std::abs(offset));
    ++bins.at(replicate[term] * bins.size() / (kept_draws + 1));
  }
  const double root = std::sqrt(static_cast<double>(ranks.size()));
  testing::Evidence evidence;
  evidence.compare("the mean rank, from -0.5 to 0.5,", sides.mean(), std::sqrt(1.0 / 12) / root, 0);
  evidence.compare("its mean size", extremes.mean(), std::sqrt(1.0 / 48) / root, 0.25);
  if (evidence.holds()) return "";
  return fmt::format(
      "the ranks of the true value are not uniform: by fifths, {} {} {} {} {}\n{}\n"
      "The chains may be too short, or the sampler or the model wrong",
      bins[0], bins[1], bins[2], bins[3], bins[4], evidence.verdict());
}

}  // namespace

void calibrate(const PreparedJob& prepared, const JobFile& job, const Plan& plan,
               std::size_t replicates, Findings& findings) {
  const Prior& prior = *prepared.problem().prior;
  if (plan.replicates || prior.dimension() == 0) {
    fail_at("sampler", "calibration needs a free parameter, and a sampler that moves it.");
  }
  for (const PriorTerm& term : prior.terms()) {
    if (!term.proper)
      fail_at(child_location("parameters", term.name), "this needs a proper prior on one number.");
  }
  std::vector<std::vector<std::size_t>> ranks(replicates);
  const auto task = [&](std::size_t replicate) {
    ranks[replicate] = ranks_of_one(prepared, job, plan, replicate);
  };
  run_threads().run(
      replicates,
      [](const void* state, std::size_t index) { (*static_cast<decltype(&task)>(state))(index); },
      &task);
  for (std::size_t k = 0; k < prior.terms().size(); ++k) {
    if (!prior.terms()[k].free) continue;
    findings.add(fmt::format("{} is calibrated for {} over {} data sets", plan.sampler,
                             prior.terms()[k].name, replicates),
                 judge(ranks, k));
  }
}

}  // namespace plait::host
