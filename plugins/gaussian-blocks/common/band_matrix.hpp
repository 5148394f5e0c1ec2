#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "plait/abi/views.hpp"

namespace plait {

/// A symmetric band matrix, and in its place the factors L D L' (Rue and Held, 2005, section 2.4).
/// Eigen has no band solver, and its sparse one allocates. `known_band` fixes the number of
/// diagonals below the main one, so that the loops unroll; with 0 it is given at run time.
template <std::size_t known_band = 0>
class BandMatrix {
 public:
  /// All entries become zero.
  void reset(std::size_t size, std::size_t band) {
    size_ = size;
    band_ = band;
    entries_.assign(size * (band + 1), 0);
  }

  /// Becomes a diagonal block of `whole`.
  void assign(const BandMatrix& whole, std::size_t first, std::size_t size) {
    size_ = size;
    band_ = whole.band_;
    const double* const from = &whole.entries_[first * (band() + 1)];
    entries_.assign(from, from + size * (band() + 1));
  }

  std::size_t band() const { return known_band > 0 ? known_band : band_; }
  std::size_t first_column(std::size_t i) const { return i - std::min(i, band()); }

  /// For `first_column(i) <= j <= i`.
  double& operator()(std::size_t i, std::size_t j) { return entries_[(i + 1) * band() + j]; }
  double operator()(std::size_t i, std::size_t j) const { return entries_[(i + 1) * band() + j]; }

  /// v' A v, before `factorise`.
  double quadratic_form(const double* v) const {
    double sum = 0;
    for (std::size_t i = 0; i < size_; ++i) {
      double below = 0;
      for (std::size_t j = first_column(i); j < i; ++j) below += (*this)(i, j) * v[j];
      sum += v[i] * (2 * below + (*this)(i, i) * v[i]);
    }
    return sum;
  }

  /// Leaves L below the diagonal, and the inverse of D on it. Returns false unless the matrix is
  /// positive definite.
  bool factorise() {
    BandMatrix& a = *this;
    for (std::size_t i = 0; i < size_; ++i) {
      const std::size_t first = first_column(i);
      for (std::size_t j = first; j < i; ++j) {
        for (std::size_t k = first; k < j; ++k) a(i, j) -= a(i, k) * a(j, k);
      }
      double pivot = a(i, i);
      for (std::size_t j = first; j < i; ++j) {
        const double scaled = a(i, j);
        a(i, j) *= a(j, j);
        pivot -= scaled * a(i, j);
      }
      if (!(pivot > 0 && pivot < infinity)) return false;
      a(i, i) = 1 / pivot;
    }
    return true;
  }

  /// Replaces v by the solution of A x = v.
  void solve(double* v) const {
    for (std::size_t i = 0; i < size_; ++i) {
      for (std::size_t j = first_column(i); j < i; ++j) v[i] -= (*this)(i, j) * v[j];
    }
    for (std::size_t i = 0; i < size_; ++i) v[i] *= (*this)(i, i);
    solve_upper(v);
  }

  /// Turns standard normals into a centred normal vector whose precision is A.
  void colour(double* v) const {
    for (std::size_t i = 0; i < size_; ++i) v[i] *= std::sqrt((*this)(i, i));
    solve_upper(v);
  }

 private:
  void solve_upper(double* v) const {
    for (std::size_t i = size_; i-- > 0;) {
      for (std::size_t j = first_column(i); j < i; ++j) v[j] -= (*this)(i, j) * v[i];
    }
  }

  std::size_t size_ = 0;
  std::size_t band_ = 0;
  std::vector<double> entries_;
};

}  // namespace plait
