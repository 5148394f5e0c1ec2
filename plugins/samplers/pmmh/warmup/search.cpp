#include "warmup/search.hpp"

#include "../../common/saved_fields.hpp"
#include "plait/abi/search_progress.hpp"
#include "plait/toolkit/mcmc/moderate_start.hpp"
#include "plait/toolkit/start.hpp"
#include "warmup/modes.hpp"

namespace plait::warmup {
namespace {

/// The steps that the scouts are to take together in the posterior.
std::size_t survey_length(std::size_t dimension, std::size_t warmup) {
  return std::clamp<std::size_t>(warmup * std::max<std::size_t>(dimension, 3) / 2, shortest_survey,
                                 longest_survey);
}

/// The deviation of each coordinate.
std::vector<double> spreads_of(const std::vector<Point>& points) {
  std::vector<double> spreads(points[0].position.size());
  for (std::size_t k = 0; k < spreads.size(); ++k) {
    for (std::size_t i = 1; i < points.size(); ++i)
      spreads[k] += std::pow(points[i].position[k] - points[i - 1].position[k], 2);
    spreads[k] = std::sqrt(spreads[k] / static_cast<double>(2 * points.size()));
  }
  return spreads;
}

}  // namespace

Search::Search(Context& context, Filter& filter)
    : context_(context),
      prior_(*context.problem().prior),
      filter_(filter),
      pool_(context, filter),
      relabeller_(context.problem()),
      rule_(ParticleRule::read(context)),
      scouts_(scout_count, Scout(prior_)),
      heights_(scout_count, -infinity),
      rehearsal_(context.problem(), pool_),
      visits_(prior_.dimension()) {
  if (!Options(context)["target_variance"].is_number()) rule_.overhead = row_overhead;
}

bool Search::suits(const Prior& prior, const Filter& filter, std::size_t warmup) {
  return warmup >= shortest_warmup && prior.dimension() > 0 &&
         prior.dimension() <= (wants_rehearsal(prior, filter) ? most_to_rehearse : most_parameters);
}

double Search::next_round(std::size_t warmup, Random& random) {
  Random own = {random(), static_cast<std::uint64_t>(stage_), round_};
  report_progress(context_, activity(), progress());
  ++round_;
  if (stage_ == Stage::drawing) {
    draw(own);
  } else if (stage_ == Stage::exploring) {
    explore(survey_length(prior_.dimension(), warmup), own);
  } else if (stage_ == Stage::ascending) {
    ascend(own);
  } else if (stage_ == Stage::climbing) {
    climb(own);
  } else if (stage_ == Stage::rehearsing) {
    rehearse(warmup, own);
  }
  pool_.failures().report(context_);
  check_bounded();
  return progress();
}

const char* Search::activity() const {
  if (stage_ == Stage::drawing) return "trying draws from the prior";
  if (stage_ == Stage::ascending) return "climbing the approximation";
  return stage_ == Stage::climbing ? "climbing to the mode" : "exploring the posterior";
}

double Search::progress() const {
  if (stage_ == Stage::ended || ran_away()) return 1;
  const double share = 1 - std::pow(0.8, round_);
  if (stage_ >= Stage::exploring) return 0.35 + 0.6 * share;
  return stage_ == Stage::drawing ? 0 : 0.05 + 0.3 * share;
}

/// Where the likelihood has no bound, a chain that does not look so hard may well stay at a mode
/// that makes sense, which is what users of such a model rely on.
void Search::check_bounded() {
  const Data& data = *context_.problem().data;
  const std::size_t numbers = data.rows.size() * data.columns.size();
  const Point& top = best();
  if (top.log_likelihood <= unbounded_height * static_cast<double>(numbers + 1)) return;
  context_.note("search",
                "given up, since it found the likelihood unbounded at extreme parameters");
  enter(Stage::ran_away);
}

void Search::enter(Stage stage) {
  stage_ = stage;
  round_ = 0;
}

const Scout& Search::leader() const {
  return *std::ranges::max_element(scouts_, {}, &Scout::level);
}

/// Of a scout that may yet be in a part of the posterior that matters.
double Search::lowest_level() const {
  const auto dimension = static_cast<double>(prior_.dimension());
  return leader().level - negligible_depth - negligible_deviations * std::sqrt(dimension) -
         std::sqrt(variance());
}

/// A fault at the job's own values ends the run. The stream is a copy, so no draw rests on this.
void Search::try_own_start(Random random) {
  Point start(prior_);
  prior_.draw_start(random, start.position);
  if (start.constrain(prior_)) filter_.run({start.parameters}, random);
}

void Search::draw(Random& random) {
  if (filter_.particles() > 0)
    filter_.suggest_particles(std::min({filter_.particles(), first_particles, rule_.most}));
  std::vector<Point> draws(draws_a_batch / (wants_rehearsal(prior_, filter_) ? 4 : 1),
                           Point(prior_));
  std::vector<Point> possible;
  if (has_own_start(prior_)) try_own_start(random);
  for (std::size_t batch = 0; batch < most_batches && possible.size() < scout_count; ++batch) {
    if (batch % 2 == 1 && possible.empty())
      filter_.suggest_particles(std::min(2 * filter_.particles(), rule_.most));
    pool_.run_points(draws.size(), random,
                     [&](std::size_t index, Evaluator& evaluator, Random& own) {
                       prior_.draw_start(own, draws[index].position);
                       if (index % 2 == 1) moderate_start(prior_, draws[index], own);
                       evaluator.evaluate(draws[index], own);
                     });
    for (const Point& point : draws) {
      if (point.log_target() > -infinity) possible.push_back(point);
    }
  }
  // That tries more particles yet. If it fails, it says why.
  if (possible.empty()) possible.push_back(find_start(context_, prior_, filter_, random));
  std::ranges::stable_sort(possible, std::greater<>(), &Point::log_target);
  const std::vector<double> spreads = spreads_of(draws);
  for (std::size_t k = 0; k < scout_count; ++k)
    scouts_[k].start_at(possible[k % possible.size()], spreads);
  if (can_ascend(prior_, filter_)) return enter(Stage::ascending);
  pool_.choose_at(best().parameters, FilterUse::search);
  enter(Stage::climbing);
}

/// A scout stops after rounds in which it gained little, for the way that it has to go.
void Search::climb(Random& random) {
  const auto climbs = [](const Scout& scout) { return scout.idle_rounds < most_idle_rounds; };
  relabel();
  pool_.anchor(best().parameters);
  pool_.run(scout_count, random, [&](std::size_t index, Evaluator& evaluator, Random& own) {
    if (climbs(scouts_[index])) scouts_[index].climb(evaluator, own);
  });
  const double top = leader().level;
  for (Scout& scout : scouts_) {
    if (!climbs(scout)) continue;
    visits_.append(scout.stretch, scout.level);
    const bool gained = scout.gain > std::max(least_gain, least_catch_up * (top - scout.level));
    scout.idle_rounds = gained ? 0 : scout.idle_rounds + 1;
  }
  if (round_ < most_climbing_rounds && std::ranges::any_of(scouts_, climbs)) return;
  enter(Stage::exploring);
}

void Search::explore(std::size_t length, Random& random) {
  constexpr std::size_t lag = planned_rounds / 2;
  rescue(random);
  relabel();
  measure(anchor(), random);
  refit();
  const std::size_t steps = length / (scout_count * planned_rounds) + 1;
  const double ceiling = acceptance_ceiling(variance());
  pool_.run(scout_count, random, [&](std::size_t index, Evaluator& evaluator, Random& own) {
    scouts_[index].explore(mixture_, steps, ceiling, evaluator, own);
  });
  for (const Scout& scout : scouts_) visits_.append(scout.stretch, scout.level);
  visits_.forget_below(lowest_level());
  levels_.push_back(leader().level);
  const bool rising = round_ <= lag || levels_.back() > levels_[round_ - 1 - lag] + least_gain;
  settled_ = !rising && measurements_ > 1 &&
             visits_.total(&Visits::Visit::weight) >= static_cast<double>(length) &&
             visits_.total(&Visits::Visit::worth) >=
                 draws_a_parameter * static_cast<double>(prior_.dimension());
  if (settled_ || round_ == most_exploring_rounds) conclude(random);
}

void Search::rescue(Random& random) {
  const double lowest = lowest_level();
  visits_.forget_below(lowest);
  std::vector<Scout> sound;
  for (const Scout& scout : scouts_) {
    if (scout.level >= lowest) sound.push_back(scout);
  }
  for (Scout& scout : scouts_) {
    if (scout.level < lowest) scout = sound[random.below(sound.size())];
  }
}

void Search::measure(View<const double> anchor, Random& random) {
  constexpr auto count = static_cast<double>(scout_count);
  pool_.anchor(anchor);
  if (round_ == choosing_round && pool_.choose_at(anchor, FilterUse::chain)) measurements_ = 0;
  const bool approximates = find<ApproximateLikelihood>(filter_) != nullptr;
  std::array<double, scout_count> variances = {};
  std::array<double, scout_count> errors = {};
  pool_.run(scout_count, random, [&](std::size_t index, Evaluator& evaluator, Random& own) {
    const Scout::Noise noise = scouts_[index].measure_noise(rule_, evaluator, own);
    variances[index] = noise.variance;
    if (!approximates) return;
    Point point = scouts_[index].point;
    evaluator.approximate(true);
    evaluator.evaluate(point, own);
    errors[index] = point.log_likelihood - noise.log_likelihood;
  });
  double variance = 0;
  double mismatch = 0;
  for (std::size_t k = 0; k < scout_count; ++k) {
    variance += variances[k] / count;
    // A gap that is infinite, or NaN, counts as a large one.
    const double gap = std::fmin(std::abs(errors[k] - errors[(k + 1) % scout_count]), wild_error);
    mismatch += gap * gap / (2 * count);
  }
  mismatch_ += (mismatch - variance / repeats - mismatch_) / mismatch_memory;
  choose_particles(variance);
}

void Search::choose_particles(double measured) {
  measurements_ = std::min(measurements_ + 1, noise_memory);
  unit_variance_ +=
      (measured * static_cast<double>(filter_.particles()) - unit_variance_) / measurements_;
  if (filter_.particles() == 0) return;
  // Far from the posterior any filter is noisy, so the number rises only once the scouts are there.
  const bool arrived =
      round_ > 1 && (round_ == 2 || levels_.back() < levels_[round_ - 3] + arrival_gain + measured);
  ParticleRule rule = rule_;
  // A trajectory costs several approximations, whatever the number of particles.
  if (stage_ == Stage::rehearsing) rule.overhead *= 3 / rehearsal_.flow().angle + 1;
  if (!arrived) rule.most = filter_.particles();
  const double change = rule.apply(filter_, variance());
  if (!arrived || change < 0.5 || change > 2) measurements_ = 0;
}

double Search::variance() const {
  return filter_.particles() == 0 ? 0 : unit_variance_ / static_cast<double>(filter_.particles());
}

/// Where labels are exchangeable, the modes are copies of one another, and one of them is enough.
void Search::relabel() {
  for (Scout& scout : scouts_) {
    const View<const double> ordered = relabeller_.ordered(scout.point.parameters);
    if (std::ranges::equal(ordered, scout.point.parameters)) continue;
    Point point = scout.point;
    prior_.unconstrain(ordered, point.position);
    if (!point.constrain(prior_)) continue;
    point.log_likelihood = scout.point.log_likelihood;
    scout.point = point;
  }
}

/// Of each coordinate given the others, as the scouts' steps tell.
std::vector<double> Search::step_variances() const {
  std::vector<double> variances(prior_.dimension(), 1);
  for (const Scout& scout : scouts_) {
    for (std::size_t k = 0; k < variances.size(); ++k)
      variances[k] *= std::pow(scout.steps[k] / resting_step, 2.0 / scout_count);
  }
  return variances;
}

std::vector<Point> Search::find_modes(Random& random) {
  refit();
  std::vector<Point> modes;
  pool_.run(1, random, [&](std::size_t, Evaluator& evaluator, Random& own) {
    modes = separate_modes(mixture_, evaluator, own);
  });
  return modes;
}

void Search::conclude(Random& random) {
  rescue(random);
  const std::vector<Point> modes = find_modes(random);
  for (const Point& mode : modes)
    modes_.insert(modes_.end(), mode.position.begin(), mode.position.end());
  if (modes.size() > 1) context_.warn(describe_modes(modes, prior_, step_variances()).c_str());
  if (!settled_) context_.note("search", "did not settle, so each chain tuned itself");
  enter(Stage::ended);
}

Survey Search::survey() const {
  Survey found(prior_.dimension());
  found.visits = visits_;
  found.variances = step_variances();
  found.widest = Chart::widest(prior_);
  found.mixture = mixture_;
  return found;
}

Point Search::start_of(std::size_t chain, Random& random) {
  if (rehearsed_) return scouts_[chain % scout_count].point;
  const std::size_t dimension = prior_.dimension();
  const Chart& chart = mixture_.chart();
  const double* const position = &modes_[chain * dimension % modes_.size()];
  std::vector<double> mode(position, position + dimension);
  chart.enter(mode);
  const auto& components = mixture_.components();
  const auto home = std::ranges::min_element(
      components.begin() + 1, components.end(), {},
      [&](const StudentMixture::Component& each) { return each.shape.distance(mode); });
  const double lowest = lowest_level() - start_widening * static_cast<double>(dimension);
  Evaluator evaluator(prior_, filter_, pool_.failures());
  Point start(prior_);
  for (int attempt = 0; attempt < start_attempts && settled_; ++attempt) {
    const auto* chosen = &mixture_.pick(random);
    if (chosen->cluster != home->cluster) chosen = &*home;
    std::ranges::copy(chosen->shape.centre(), start.position.begin());
    chosen->shape.perturb(start_widening, random, start.position);
    chart.leave(start.position);
    const double level = evaluator.evaluate(start, random);
    pool_.failures().report(context_);
    if (level > lowest) return start;
  }
  return scouts_[chain % scout_count].point;
}

void Search::checkpoint(Archive& archive) {
  auto stage = static_cast<int>(stage_);
  exchange(archive, "stage", stage);
  stage_ = static_cast<Stage>(stage);
  exchange(archive, "round", round_);
  for (std::size_t k = 0; k < scout_count; ++k) scouts_[k].checkpoint(numbered_part(archive, k));
  exchange(archive, "heights", View<double>(heights_));
  rehearsal_.checkpoint(archive.part("rehearsal"));
  exchange(archive, "rehearsed", rehearsed_);
  checkpoint_particles(archive, filter_);
  exchange(archive, "unit_variance", unit_variance_);
  exchange(archive, "measurements", measurements_);
  visits_.checkpoint(archive);
  mixture_.checkpoint(archive.part("mixture"), prior_.dimension());
  exchange(archive, "levels", levels_);
  exchange(archive, "modes", modes_);
  exchange(archive, "mismatch", mismatch_);
  exchange(archive, "settled", settled_);
}

}  // namespace plait::warmup
