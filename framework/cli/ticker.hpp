#pragma once

#include <chrono>
#include <functional>
#include <future>
#include <thread>

namespace plait::host {

/// Calls a function again and again on a thread of its own, while it lives.
class Ticker {
 public:
  using Seconds = std::chrono::duration<double>;

  /// The first call comes after `pause`, and each returns the pause before the next.
  Ticker(Seconds pause, std::function<Seconds()> tick)
      : thread_([pause, tick = std::move(tick), stopped = stop_.get_future()]() mutable {
          while (stopped.wait_for(pause) == std::future_status::timeout) pause = tick();
        }) {}
  Ticker(const Ticker&) = delete;
  Ticker& operator=(const Ticker&) = delete;
  ~Ticker() {
    stop_.set_value();
    thread_.join();
  }

 private:
  std::promise<void> stop_;
  std::thread thread_;
};

}  // namespace plait::host
