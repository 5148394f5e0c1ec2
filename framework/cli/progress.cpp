#include "framework/cli/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <chrono>
#include <condition_variable>
#include <cstdlib>

namespace plait::host {
namespace {

std::string duration_words(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

std::string progress_line(double fraction, double seconds_elapsed) {
  constexpr std::size_t width = 30;
  const auto filled = static_cast<std::size_t>(fraction * width);
  const std::string left =
      fraction > 0 ? duration_words(seconds_elapsed * (1 - fraction) / fraction) + " left"
                   : "starting";
  return fmt::format("[{:-<{}}] {:3.0f}%  {}", std::string(filled, '#'), width, 100 * fraction,
                     left);
}

void show(const std::stop_token& token, const RunControl& control) {
  using Seconds = std::chrono::duration<double>;
  // A program that shows the line itself, as in a notebook, asks for it through a pipe.
  const bool terminal = isatty(STDERR_FILENO) != 0 || std::getenv("PLAIT_LIVE_PROGRESS") != nullptr;
  const auto began = std::chrono::steady_clock::now();
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any wake;
  Seconds pause(terminal ? 0.2 : 2);
  while (!wake.wait_for(lock, token, pause, [&] { return token.stop_requested(); })) {
    const Seconds elapsed = std::chrono::steady_clock::now() - began;
    const std::size_t due = std::max<std::size_t>(control.iterations_due, 1);
    const double fraction =
        std::min(1.0, static_cast<double>(control.iterations_done) / static_cast<double>(due));
    const std::string line = progress_line(fraction, elapsed.count());
    fmt::print(stderr, "{}", terminal ? "\r" + line + "\x1b[K" : line + "\n");
    // A log file gets fewer lines the longer the run goes on.
    if (!terminal) pause = std::min(Seconds(600), 2 * pause);
  }
  if (terminal) fmt::print(stderr, "\r\x1b[K");
}

}  // namespace

ProgressBar::ProgressBar(const RunControl& control) : thread_(show, std::cref(control)) {}

}  // namespace plait::host
