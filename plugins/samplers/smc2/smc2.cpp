// SMC squared (Chopin, Jacob and Papaspiliopoulos, 2013). A `Pilot`, which all chains share, makes
// a `Schedule`. Each chain's populations follow that, and then give their members as draws.
#include <optional>

#include "pilot.hpp"
#include "plait/abi/draft/population_sampler.hpp"
#include "plait/abi/draft/shared_search.hpp"
#include "plait/abi/draft/stepped_pass.hpp"
#include "plait/toolkit/filtering/filter_choice.hpp"
#include "plait/toolkit/mcmc/no_particles.hpp"
#include "plait/toolkit/mcmc/relabeller.hpp"
#include "plait/toolkit/memory.hpp"
#include "plait/toolkit/path_method.hpp"
#include "plait/toolkit/start.hpp"

namespace plait::smc2 {
namespace {

class Smc2 final : public Implements<Sampler, SharedSearch, PopulationSampler> {
 public:
  explicit Smc2(Context& context)
      : context_(context),
        filter_(create<Filter>(context, "filter")),
        method_(free_path_method(*filter_, context)),
        setting_(context, *filter_),
        size_(Options(context)["size"].count()),
        count_(Options(context)["populations"].count()),
        path_(method_ == PathMethod::none ? 0 : path_size(context.problem())),
        relabeller_(context.problem()) {
    begin_afresh();
    claim_doubles(context, doubles_held(),
                  R"(Use a smaller "size", or fewer populations, chains or particles.)");
  }

  double search(std::size_t /*warmup*/, Random& random) override {
    if (!has_chosen_) choose_filter(*filter_, {}, FilterUse::chain);
    has_chosen_ = true;
    const double done = pilot_ ? pilot_->next_round(random()) : 1;
    setting_.pool.failures().report(context_);
    if (done < 1 || !pilot_) return done;
    if (inherited_rows_ > 0 && !pilot_->kept_particles()) {
      inherited_rows_ = 0;
      context_.note("update", "fitted from the first row, since it needs more state particles");
    }
    note_choices();
    return 1;
  }

  /// Only an update needs the pilot again, and it reads the first chain's.
  void start_chain(std::size_t chain, Random& /*random*/) override {
    if (chain > 0) pilot_.reset();
    populations_.assign(count_, Population(setting_, size_));
  }

  void start(Random& random) override {
    for (Random same = random; search(0, same) < 1;) same = random;
    start_chain(0, random);
    random();
    for (Random same = random; advance(same) < 1;) same = random;
  }

  double advance(Random& random) override {
    require_saved(populations_.size() == count_ && schedule_.closing.rows == setting_.rows &&
                      (schedule_.stages.empty() || schedule_.stages.back().rows <= setting_.rows),
                  "schedule");
    const std::uint64_t key = random();
    for (; finished_ < count_; ++finished_) {
      Population& population = populations_[finished_];
      Random own = population.stream(Random{key, finished_}());
      if (!population.follow(schedule_, own)) continue;
      setting_.pool.failures().report(context_);
      return static_cast<double>(finished_ * setting_.rows + population.rows()) /
             static_cast<double>(count_ * setting_.rows + 1);
    }
    log_evidence_.clear();
    for (std::size_t row = 0; row < setting_.rows; ++row) {
      for (const Population& population : populations_)
        log_evidence_.push_back(population.log_evidence()[row]);
    }
    return 1;
  }

  View<const double> log_evidence() const override { return log_evidence_; }
  std::size_t populations() const override { return count_; }

  /// The first round of a population's draws is its members, resampled. Later rounds move those.
  void step(const Step& step, Random& random) override {
    if (draws_.empty()) sample_populations(random);
    const std::size_t turn = step.iteration / count_;
    Member& member = draws_[step.iteration % count_ * size_ + turn % size_];
    Evaluator evaluator(setting_.prior, *filter_, closing_failures_);
    for (std::size_t sweep = 0; turn >= size_ && sweep < schedule_.closing.sweeps; ++sweep)
      member.move(schedule_.closing, evaluator, random);
    member = member.without_generation();
    current_ = &member;
    closing_failures_.end_step(context_, step, member.position);
    if (path_.empty()) return;
    Member again = member;
    again.replay(evaluator, method_);
    closing_failures_.report(context_);
    // Another build may not repeat a pass of this one's.
    if (!again.alive())
      run_until_possible(*filter_, {.parameters = member.parameters, .path = method_}, random);
    filter_->draw_path(random, path_);
  }

  void record(Recorder& recorder) override {
    relabeller_.record(recorder, current_->parameters, path_);
    recorder.column({"log_likelihood"}, current_->log_likelihood());
  }

  void checkpoint(Archive& archive) override {
    exchange_search(archive);
    exchange_populations(archive, populations_);
    for (const Population& population : populations_) {
      const std::size_t next = population.stages_done();
      require_saved(
          population.rows() <=
              (next < schedule_.stages.size() ? schedule_.stages[next].rows : setting_.rows),
          "rows");
    }
    closing_failures_.checkpoint(archive.part("failures"));
    exchange_members(archive.part("draws"), draws_, setting_.prior, setting_.rows);
    require_saved(draws_.empty() || draws_.size() == count_ * size_, "draws");
  }

  /// Goes back until the first chain's passes repeat, which also finds what the host cannot see: a
  /// covariate revised between two rows, or a model that was built anew.
  void inherit_search(Archive& earlier, std::size_t unchanged_rows) override {
    exchange_search(earlier);
    std::vector<Population> populations;
    exchange_populations(earlier, populations);
    require_saved(pilot_ && !populations.empty(), "populations");
    const auto repeats = [&](Population& population) {
      return population.rewind(inherited_rows_) && population.repeats();
    };
    bool differed = false;
    inherited_rows_ = pilot_->rewind(unchanged_rows);
    while (inherited_rows_ > 0 && !std::ranges::all_of(populations, repeats)) {
      inherited_rows_ = pilot_->rewind(inherited_rows_ - 1);
      differed = true;
    }
    if (differed) {
      context_.warn(
          "The filters no longer give what they gave on the unchanged rows, so those were filtered "
          "again. The covariates between rows, the model, the build or the processor has changed.");
    }
    if (inherited_rows_ == 0) begin_afresh();
    const std::string note = inherited_rows_ == 0 ? "fitted from the first row"
                                                  : "went on from the populations after " +
                                                        std::to_string(inherited_rows_) + " of " +
                                                        std::to_string(setting_.rows) + " rows";
    context_.note("update", note.c_str());
  }

  void inherit_chain(Archive& earlier) override {
    if (inherited_rows_ == 0) return;
    exchange_populations(earlier, populations_);
    for (Population& population : populations_)
      require_saved(population.rewind(inherited_rows_), "earlier");
  }

 private:
  void begin_afresh() {
    constexpr std::size_t first_particles = 64;
    filter_->suggest_particles(
        std::min(first_particles, Options(context_)["max_particles"].count()));
    schedule_ = {};
    pilot_.emplace(context_, setting_, schedule_);
  }

  /// By the last generations of one chain's members, and their copy for a checkpoint.
  double doubles_held() const {
    return 2 * static_cast<double>(count_ * size_) *
           static_cast<double>(find<SteppedPass>(*filter_)->saved_size());
  }

  void note_choices() {
    std::size_t sweeps = 0;
    std::size_t tempered = 0;
    for (const Stage& stage : schedule_.stages) {
      sweeps += stage.sweeps;
      tempered += stage.power < 1 ? 1 : 0;
    }
    const std::string moves = std::to_string(sweeps) + " after " +
                              std::to_string(schedule_.stages.size()) + " resamplings, " +
                              std::to_string(tempered) + " of them tempered";
    context_.note("filter", filter_name(*filter_, Options(context_)["filter"]).c_str());
    context_.note("moves", moves.c_str());
    if (filter_->particles() == 0 && !tells_of_no_particles(context_, *filter_)) return;
    context_.note("particles", std::to_string(filter_->particles()).c_str());
    const auto megabytes = static_cast<std::size_t>(std::ceil(doubles_held() * 8e-6));
    context_.note("memory", (std::to_string(megabytes) + " MB of filters in each chain").c_str());
  }

  /// A population that has died gives an evidence of 0, and the next that lives gives its draws.
  void sample_populations(Random& random) {
    if (std::ranges::none_of(populations_, &Population::alive)) {
      throw std::runtime_error(
          R"(all its populations died out. Use a larger "size", or more particles.)");
    }
    for (std::size_t k = 0; k < count_; ++k) {
      std::size_t source = k;
      while (!populations_[source].alive()) source = (source + 1) % count_;
      if (source != k) {
        context_.warn(R"(A population died out, and another gave its draws. Use a larger "size".)");
      }
      std::ranges::move(populations_[source].sample(random), std::back_inserter(draws_));
    }
  }

  void exchange_search(Archive& archive) {
    exchange(archive, "has_chosen", has_chosen_);
    checkpoint_choice(archive, *filter_);
    std::size_t particles = filter_->particles();
    exchange_count(archive, "particles", particles,
                   std::max(particles, Options(context_)["max_particles"].count()));
    if (particles != filter_->particles()) filter_->suggest_particles(particles);
    exchange_count(archive, "inherited_rows", inherited_rows_, most_saved);
    schedule_.checkpoint(archive.part("schedule"), setting_.prior.dimension());
    bool has_pilot = pilot_.has_value();
    exchange(archive, "has_pilot", has_pilot);
    if (has_pilot && pilot_) {
      pilot_->checkpoint(archive.part("pilot"));
    } else {
      pilot_.reset();
    }
  }

  void exchange_populations(Archive& archive, std::vector<Population>& populations) {
    bool started = !populations.empty();
    exchange(archive, "started", started);
    populations.resize(started ? count_ : 0, Population(setting_, size_));
    Archive& all = archive.part("populations");
    for (std::size_t k = 0; k < populations.size(); ++k)
      populations[k].checkpoint(numbered_part(all, k));
  }

  Context& context_;
  std::unique_ptr<Filter> filter_;
  bool has_chosen_ = false;
  PathMethod method_;
  Setting setting_;
  std::size_t size_;
  std::size_t count_;
  Schedule schedule_;
  std::optional<Pilot> pilot_;
  std::size_t inherited_rows_ = 0;  ///< Those that the populations of an earlier run bring along.
  std::vector<Population> populations_;
  std::size_t finished_ = 0;  ///< The populations that are known to have no round left.
  Failures closing_failures_;
  std::vector<double> log_evidence_;
  std::vector<Member> draws_;  ///< Population after population.
  const Member* current_ = nullptr;
  std::vector<double> path_;
  Relabeller relabeller_;
};

}  // namespace
}  // namespace plait::smc2

PLAIT_EXPORT(plait::smc2::Smc2)
