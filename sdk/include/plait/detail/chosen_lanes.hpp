#pragma once

#include <bit>
#include <cstring>
#include <utility>

#include "plait/math/tile.hpp"

namespace plait::detail {

/// The few particles of a tile that need more work, gathered so that the work fills its packs.
class ChosenLanes {
 public:
  /// Chooses among the pack that starts at `first`.
  void mark(std::size_t first, const PackCondition& chosen) {
    marks_[first / Pack::size] = static_cast<std::uint8_t>(lane_bits(chosen));
  }

  /// Calls `visit(particle)` for each that is marked.
  template <class Visit>
  void each(Visit visit) const {
    static_assert(std::endian::native == std::endian::little);
    for (std::size_t pack = 0; pack < marks_.size(); pack += 8) {
      std::uint64_t bits = 0;
      std::memcpy(&bits, &marks_[pack], 8);
      for (; bits != 0; bits &= bits - 1) {
        const auto bit = static_cast<std::size_t>(std::countr_zero(bits));
        visit((pack + bit / 8) * Pack::size + bit % 8);
      }
    }
  }

 private:
  std::array<std::uint8_t, Tile::capacity / Pack::size> marks_ = {};
};

/// A list of particles, whose values are read and written a pack at a time.
class LaneList {
 public:
  void add(std::size_t particle) { particles_[size_++] = static_cast<std::uint16_t>(particle); }
  void clear() { size_ = 0; }
  std::size_t size() const { return size_; }
  std::size_t operator[](std::size_t place) const { return particles_[place]; }

  /// Fills the last pack with repeats of the last particle. Call it before reading or writing.
  void close() {
    if (size_ > 0) std::fill_n(&particles_[size_], Pack::size - 1, particles_[size_ - 1]);
  }

  Pack gather(const Tile& tile, std::size_t first) const {
    const Tile::Reader read = tile.reader();
    const std::size_t mask = read.mask | (Pack::size - 1);
    return [&]<std::size_t... k>(std::index_sequence<k...>) {
      return Pack{read.values[particles_[first + k] & mask]...};
    }(std::make_index_sequence<Pack::size>());
  }

  void scatter(const Pack& pack, std::size_t first, double* target) const {
    alignas(alignment) std::array<double, Pack::size> values;
    store(values.data(), pack);
    for (std::size_t k = 0; k < Pack::size; ++k) target[particles_[first + k]] = values[k];
  }

 private:
  std::array<std::uint16_t, Tile::capacity + Pack::size> particles_;
  std::size_t size_ = 0;
};

}  // namespace plait::detail
