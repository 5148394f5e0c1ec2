#include "framework/cli/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <deque>

#include "framework/job/search_activity.hpp"
#include "plait/toolkit/text/words.hpp"

namespace plait::host {
namespace {

std::string duration_words(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

/// The time left in one stage, by the pace of its latest half: the first steps are often quicker.
class Pace {
 public:
  explicit Pace(double seconds) : marks_{{seconds, 0}} {}

  /// Empty until it can be told.
  std::string left(double seconds, double done, double due) {
    const double half = (began_ + seconds) / 2;
    while (marks_.size() > 1 && marks_[1].seconds <= half && marks_[1].done < done)
      marks_.pop_front();
    if (done > marks_.back().done) marks_.push_back({seconds, done});
    const Mark& from = marks_.front();
    if (done <= from.done) return "";
    return duration_words(std::max(due - done, 0.0) * (seconds - from.seconds) /
                          (done - from.done));
  }

 private:
  struct Mark {
    double seconds;
    double done;
  };

  std::deque<Mark> marks_;
  double began_ = marks_.front().seconds;
};

/// A shared search has the bar to itself, since its length says little of the chains'.
class ProgressLine {
 public:
  ProgressLine(const RunControl& control, bool until_ess)
      : control_(&control), until_ess_(until_ess) {}

  std::string at(double seconds) {
    const auto done = static_cast<double>(control_->iterations_done);
    if (done == 0) return before_rows(seconds);
    const auto due = static_cast<double>(control_->iterations_due + control_->iterations_beyond);
    std::string words = rows_.left(seconds, done, due) + " left";
    if (const double ess = control_->ess; until_ess_)
      words += ess > 0 ? fmt::format(", going by an ESS of {:.0f}", ess) : " at least";
    return with_bar(done / std::max(due, done), words);
  }

 private:
  static std::string with_bar(double fraction, const std::string& words) {
    constexpr std::size_t width = 30;
    const auto filled = static_cast<std::size_t>(fraction * width);
    return fmt::format("[{:-<{}}] {:3.0f}%  {}", std::string(filled, '#'), width, 100 * fraction,
                       words);
  }

  std::string before_rows(double seconds) {
    rows_ = Pace(seconds);
    const auto [activity, share] = SearchActivity::shared().state();
    const std::string left = search_.left(seconds, share, 1);
    if (left.empty()) return with_bar(0, activity.empty() ? "starting" : activity);
    return with_bar(share, fmt::format("{} left of the search{}{}", left,
                                       activity.empty() ? "" : ": ", shorten(activity)));
  }

  const RunControl* control_;
  bool until_ess_;
  Pace search_{0};
  Pace rows_{0};
};

}  // namespace

ProgressBar::ProgressBar(const RunControl& control, bool until_ess)
    // A program that shows the line itself, as in a notebook, asks for it through a pipe.
    : terminal_(isatty(STDERR_FILENO) != 0 || std::getenv("PLAIT_LIVE_PROGRESS") != nullptr) {
  using Seconds = Ticker::Seconds;
  static constexpr Seconds tick(0.2);
  const auto began = std::chrono::steady_clock::now();
  ProgressLine progress(control, until_ess);
  ticker_.emplace(tick, [this, progress, began, due = 2.0]() mutable {
    const double seconds = Seconds(std::chrono::steady_clock::now() - began).count();
    const std::string line = progress.at(seconds);
    if (!terminal_ && seconds < due) return tick;
    fmt::print(stderr, "{}", terminal_ ? "\r" + line + "\x1b[K" : line + "\n");
    // A log file gets fewer lines the longer the run goes on.
    due = seconds + std::min(600.0, seconds + 2);
    return tick;
  });
}

ProgressBar::~ProgressBar() {
  ticker_.reset();
  if (terminal_) static_cast<void>(std::fputs("\r\x1b[K", stderr));
}

}  // namespace plait::host
