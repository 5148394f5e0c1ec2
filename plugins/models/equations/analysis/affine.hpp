// Symbolic derivatives of terms that are affine in the states and the noise.
#pragma once

#include <optional>

#include "analysis/obstacle.hpp"

namespace plait::equations {

/// offset + the sum of coefficient * leaf. No coefficient, nor the offset, reads a state or a
/// noise.
struct AffineForm {
  struct Slope {
    Term leaf;
    Term coefficient;
  };

  Term offset;
  std::vector<Slope> slopes;  ///< In the order of their leaves' ids.
};

class AffineForms {
 public:
  explicit AffineForms(Effort effort = {}) : effort_(effort) {}

  /// Null if the term is not affine. The form lives as long as this object.
  const AffineForm* of(Term term);

 private:
  std::optional<AffineForm> derive(Term term);
  AffineForm summed(Term term);
  AffineForm merged(const AffineForm& a, const AffineForm& b,
                    const std::function<Term(Term, Term)>& join);

  TermMap<std::optional<AffineForm>> forms_;
  /// How many readers each term has within one call of `of`, and one more if it was known before.
  TermArray<std::uint32_t> readers_;
  Effort effort_;
};

/// The entries of `offset + matrix * state + root * noise` that are not known to be 0.
struct AffineLaw {
  enum class Part : std::uint8_t { offset, matrix, root };
  struct Place {
    Part part;
    std::size_t row;
    std::size_t column;
  };

  std::vector<Place> places;
  Terms entries;                        ///< One for each place.
  std::vector<std::size_t> first_rows;  ///< For each noise, the first row that has it.
};

/// For a block in noise form. Throws `Obstacle` if an output is not affine.
AffineLaw affine_law(const Function& simulator);

}  // namespace plait::equations
