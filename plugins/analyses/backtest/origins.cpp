#include "origins.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "../common/further_jobs.hpp"
#include "../common/joint_paths.hpp"
#include "plait/toolkit/analysis/frame.hpp"
#include "plait/toolkit/text/cells.hpp"
#include "plait/toolkit/text/dates.hpp"

namespace plait::analyses {
namespace {

constexpr const char* piped_copy = "input.txt";

View<const Row> rows_of(const ReadyJob& job) { return job.problem().data->rows; }

std::size_t rows_up_to(const ReadyJob& series, double time) {
  const View<const Row> rows = rows_of(series);
  return std::ranges::upper_bound(rows, time, {}, &Row::time) - rows.begin();
}

/// Over all the units, in order. That of `data.start` is none.
std::vector<double> distinct_times(const ReadyJob& job) {
  std::set<double> times;
  for (const ReadyJob::Unit& unit : job.units()) {
    for (const Row& row : rows_of(*unit.job)) {
      if (row.index >= unit.job->first_data_row()) times.insert(row.time);
    }
  }
  return {times.begin(), times.end()};
}

/// The time so many places after `time`, or infinity.
double time_after(const std::vector<double>& times, double time, std::size_t places) {
  const auto next = std::ranges::upper_bound(times, time);
  return places > static_cast<std::size_t>(times.end() - next) ? infinity : next[places - 1];
}

/// False only if no gap up to `time` is long enough to hold an absent row.
bool may_lack_rows(const ReadyJob& job, double time) {
  double shortest = infinity;
  double longest = 0;
  for (const ReadyJob::Unit& unit : job.units()) {
    for (const Row& row : rows_of(*unit.job)) {
      if (row.index == 0 || row.time > time) continue;
      shortest = std::min(shortest, row.elapsed);
      longest = std::max(longest, row.elapsed);
    }
  }
  return longest > 1.5 * shortest;
}

std::vector<double> removed_means(const ReadyJob& fitted, const ReadyJob& later) {
  std::vector<double> means(fitted.problem().data->columns.size());
  for (std::size_t k = 0; k < means.size(); ++k) {
    const View<const Row> rows = rows_of(fitted);
    const Row* const seen =
        std::ranges::find_if(rows, [&](const Row& row) { return !std::isnan(row.y[k]); });
    if (seen != rows.end())
      means[k] = rows_of(later)[rows_up_to(later, seen->time) - 1].y[k] - seen->y[k];
  }
  return means;
}

Sequel sequel_of(const ReadyJob& fitted, const ReadyJob& later, double origin, std::size_t steps) {
  const View<const Row> past = rows_of(fitted);
  const double last = past[past.size() - 1].time;
  if (last > origin) throw InputError("rows that are under a second apart cannot be origins.");
  Sequel sequel = {.job = &later, .first_row = rows_up_to(later, last)};
  sequel.before_origin = rows_up_to(later, origin) - sequel.first_row;
  const std::size_t end = std::min(rows_up_to(later, origin) + steps, rows_of(later).size());
  for (std::size_t k = sequel.first_row; k < end; ++k) {
    Row& row = sequel.rows.emplace_back(rows_of(later)[k]);
    row.index = past.size() + k - sequel.first_row;
    row.y = nullptr;
    row.observed = false;
  }
  sequel.removed_means = removed_means(fitted, later);
  return sequel;
}

class OriginPlanner {
 public:
  OriginPlanner(Workspace& workspace, const ReadyJob& whole, const BacktestRequest& request)
      : workspace_(workspace), whole_(whole), request_(request) {}

  std::vector<Origin> prepare() {
    const double from = time_of("--from", request_.from);
    const double to = request_.to.empty() ? infinity : time_of("--to", request_.to);
    first_origin(distinct_times(whole_), from, to);
    // A pipe can be read only once, so every other job reads the folder's copy.
    const Options data = Options(whole_.settings())["data"];
    const bool piped = resuming() ? fs::exists(request_.folder / piped_copy) : is_piped(data);
    if (piped) source_ = {"data.file=" + fs::absolute(request_.folder / piped_copy).string()};
    // Every origin reads its times as the whole does, which fewer rows may not show.
    for (const std::string key : {"periods", "zone"}) {
      if (data[key.c_str()].given())
        source_.push_back("data." + key + "=" + data[key.c_str()].text());
    }
    if (data["periods"].given() && whole_.facts().dates && data["from"].given())
      source_.push_back(std::string("data.from=") + data["from"].text());
    if (data["rounding"].given())
      source_.push_back(fmt::format("data.rounding={}", data["rounding"].number()));
    if (piped || resuming()) hold();
    const bool as_written = !data["fill"].given() && !data["demean"].given();
    written_ = as_written ? &whole_ : &load("", {"data.fill=false", "data.demean=false"});
    times_ = distinct_times(*written_);
    std::vector<Origin> origins = walk(first_origin(times_, from, to), to);
    if (resuming()) return origins;
    if (!piped) hold();
    fs::create_directories(job_file(0).parent_path());
    for (std::size_t k = 0; k < origins.size(); ++k)
      workspace_.write(job_file(k).c_str(), origins[k].job->text());
    return origins;
  }

 private:
  static bool is_piped(const Options& data) {
    std::error_code absent;
    return data["file"].is("-") || data["file"].is("/dev/stdin") ||
           (fs::exists(data["file"].text(), absent) &&
            !fs::is_regular_file(data["file"].text(), absent));
  }

  bool resuming() const { return workspace_.occasion() == Occasion::resume; }
  void hold() const { find<Fitting>(workspace_)->hold(whole_, request_.folder.c_str()); }
  fs::path job_file(std::size_t number) const { return origin_folder(request_, number) += ".json"; }

  std::string label(double time) const {
    return whole_.facts().dates ? iso_date(time) : fmt::format("{}", time);
  }

  /// A bare date would take in the later rows of its day.
  std::string cut_at(double time) const {
    const bool is_bare = whole_.facts().dates && label(time).find('T') == std::string::npos;
    return "data.to=" + label(time) + (is_bare ? "T00:00:00" : "");
  }

  double time_of(const char* flag, const std::string& text) const {
    if (!whole_.facts().dates) {
      const std::optional<double> number = parse_number(text);
      if (number && std::isfinite(*number)) return *number;
      fail_at(flag, fmt::format("the data's times are numbers, so give one such as {}, not \"{}\".",
                                whole_.times()[whole_.times().size() / 2], shorten(text)));
    }
    const std::optional<double> date = parse_date(text, DateOrder::day_first);
    if (date && date == parse_date(text, DateOrder::month_first)) return *date;
    fail_at(flag, fmt::format("the data's times are dates, so write one as in {}, not \"{}\".",
                              whole_.times()[whole_.times().size() / 2], shorten(text)));
  }

  double first_origin(const std::vector<double>& times, double from, double to) const {
    const auto first = std::ranges::lower_bound(times, from);
    if (from < times.front() || times.end() - first < 2) {
      fail_at("--from", fmt::format("an origin needs rows up to it and after it, and the data go "
                                    "from {} to {}. Give a time between them.",
                                    label(times.front()), label(times.back())));
    }
    if (to < *first)
      fail_at("--to", fmt::format("this is before the first origin, {}.", label(*first)));
    return *first;
  }

  /// With no hash a job is no run's, so the host still decides whether to fill absent rows.
  const ReadyJob& load(const fs::path& file, std::vector<std::string> changes) const {
    changes.insert(changes.end(), source_.begin(), source_.end());
    if (file.empty()) changes.emplace_back("data.hash=");
    Texts texts(changes);
    return workspace_.job({.file = file.c_str(), .changes = texts.view()});
  }

  const ReadyJob& job_up_to(double time, std::size_t number) const {
    if (!resuming()) {
      return load("", {cut_at(time), fmt::format("seed={}", seed_of_task(whole_, number))});
    }
    if (!fs::exists(job_file(number))) {
      throw InputError(fmt::format("{} is absent. Run `plait backtest` again, with --force.",
                                   job_file(number).string()));
    }
    return load(job_file(number), {});
  }

  /// A job that reaches the last horizon and the next origin. Whether it fills absent rows depends
  /// on no time beyond them.
  const ReadyJob& job_beyond(double time, const ReadyJob& fitted) const {
    double end = std::min(time_after(times_, time, request_.every), times_.back());
    for (const ReadyJob::Unit& unit : written_->units()) {
      const View<const Row> rows = rows_of(*unit.job);
      const std::size_t past = rows_up_to(*unit.job, time);
      if (past > 0)
        end = std::max(end, rows[std::min(past + request_.steps, rows.size()) - 1].time);
    }
    if (!may_lack_rows(*written_, end)) return *written_;
    const Options fill = Options(fitted.settings())["data"]["fill"];
    try {
      return load("", {cut_at(end), "data.demean=false",
                       "data.fill=" + (fill.given() ? fmt::format("{}", fill.flag()) : "null")});
    } catch (const InputError&) {
      return *written_;  // A later time has left the grid that the origin's rows were on.
    }
  }

  std::vector<Origin> walk(double time, double to) const {
    constexpr std::size_t most_origins = 2000;
    const auto span = std::ranges::upper_bound(times_, to) - std::ranges::upper_bound(times_, time);
    if (static_cast<std::size_t>(span) / request_.every > most_origins) {
      fail_at("--every", fmt::format("this gives more than the limit of {} origins. Raise it, or "
                                     "give a later --from.",
                                     most_origins));
    }
    std::vector<Origin> origins;
    while (time <= to && time < times_.back()) {
      located("the origin " + label(time), [&] {
        const ReadyJob& fitted = job_up_to(time, origins.size());
        const ReadyJob& later = job_beyond(time, fitted);
        Origin& origin = origins.emplace_back(Origin{label(time), &fitted});
        for (const ReadyJob::Unit& unit : fitted.units()) {
          const View<const ReadyJob::Unit> units = later.units();
          const ReadyJob::Unit* const same =
              std::ranges::find(units, std::string_view(unit.label), &ReadyJob::Unit::label);
          origin.sequels.push_back(sequel_of(*unit.job, *same->job, time, request_.steps));
        }
        time =
            time_after(&later == written_ ? times_ : distinct_times(later), time, request_.every);
      });
    }
    return origins;
  }

  Workspace& workspace_;
  const ReadyJob& whole_;
  const BacktestRequest& request_;
  std::vector<std::string> source_;    ///< The change that names a copy of the data, if any.
  const ReadyJob* written_ = nullptr;  ///< With no row added and no mean taken away.
  std::vector<double> times_;          ///< Of that.
};

}  // namespace

std::vector<Origin> prepare_origins(Workspace& workspace, const ReadyJob& whole,
                                    const BacktestRequest& request) {
  if (!whole.is_numeric())
    throw InputError("a backtest scores quantities, and these data are labels.");
  // A model that cannot simulate is refused before any fit.
  simulate_paths(*whole.units()[0].job, {}, {}, {});
  return OriginPlanner(workspace, whole, request).prepare();
}

fs::path origin_folder(const BacktestRequest& request, std::size_t number) {
  return request.folder / "origins" / std::to_string(number + 1);
}

}  // namespace plait::analyses
