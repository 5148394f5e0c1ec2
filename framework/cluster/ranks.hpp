#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

namespace plait::host {

/// The processes that an MPI launcher started together. Only the main thread may use it.
class Ranks {
 public:
  Ranks() = default;
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  virtual ~Ranks() = default;

  virtual std::size_t rank() const = 0;
  virtual std::size_t size() const = 0;

  /// Messages between two ranks arrive whole, and in the order in which they were sent.
  virtual void send(std::size_t to, std::string_view message) = 0;
  virtual std::string receive(std::size_t from) = 0;

  /// Whether `receive` would find a message waiting.
  virtual bool has_message(std::size_t from) = 0;

  /// Waits for all to leave. A process that ends without this makes the launcher end the rest.
  virtual void leave() = 0;
};

/// Null unless a launcher started several processes. Only then is MPI loaded, because it takes far
/// longer to start than Plait does. Throws `InputError` if it cannot be.
std::unique_ptr<Ranks> join_ranks();

}  // namespace plait::host
