// The only code that uses MPI. It is a library of its own, which the host loads under a launcher.
#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <thread>

#include "framework/cluster/ranks.hpp"

namespace plait::host {
namespace {

/// MPI counts in `int`, so a message goes in parts. The last is shorter than this.
constexpr std::size_t part_bytes = std::size_t{1} << 26;

/// MPI's own waits spin, and would take a core from a rank that still has work.
template <class Poll>
void wait_until(Poll poll) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point began = Clock::now();
  for (int done = 0; poll(&done), done == 0;) {
    std::this_thread::sleep_for(
        std::min<Clock::duration>((Clock::now() - began) / 20, std::chrono::milliseconds(10)));
  }
}

class MpiRanks final : public Ranks {
 public:
  MpiRanks() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }

  std::size_t rank() const override { return static_cast<std::size_t>(rank_); }
  std::size_t size() const override { return static_cast<std::size_t>(size_); }

  void send(std::size_t to, std::string_view message) override {
    for (std::size_t first = 0; first <= message.size(); first += part_bytes) {
      const std::string_view part = message.substr(first, part_bytes);
      MPI_Request request = MPI_REQUEST_NULL;
      MPI_Isend(part.data(), static_cast<int>(part.size()), MPI_BYTE, static_cast<int>(to), 0,
                MPI_COMM_WORLD, &request);
      wait_until([&](int* done) { MPI_Test(&request, done, MPI_STATUS_IGNORE); });
    }
  }

  std::string receive(std::size_t from) override {
    const int source = static_cast<int>(from);
    std::string message;
    int length = 0;
    do {
      MPI_Status status;
      wait_until([&](int* done) { MPI_Iprobe(source, 0, MPI_COMM_WORLD, done, &status); });
      MPI_Get_count(&status, MPI_BYTE, &length);
      message.resize(message.size() + length);
      MPI_Recv(message.data() + message.size() - length, length, MPI_BYTE, source, 0,
               MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    } while (static_cast<std::size_t>(length) == part_bytes);
    return message;
  }

  bool has_message(std::size_t from) override {
    int found = 0;
    MPI_Iprobe(static_cast<int>(from), 0, MPI_COMM_WORLD, &found, MPI_STATUS_IGNORE);
    return found != 0;
  }

  void leave() override { MPI_Finalize(); }

 private:
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace
}  // namespace plait::host

extern "C" plait::host::Ranks* plait_join_ranks() { return new plait::host::MpiRanks; }
