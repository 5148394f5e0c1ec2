// The normal quantile function on tiles.
#pragma once

#include "plait/math/tile.hpp"

namespace plait::detail {

// With depth = -log(4 u (1 - u)), the quantile of u over 2 u - 1 is smooth in the depth, and
// further out in its root (Giles 2011, "Approximating the erfinv function"). The coefficients
// interpolate it at Chebyshev points.

template <class Real>
Real central_score_ratio(const Real& depth) {
  // In depth - 3.125, up to a depth of 6.25.
  static constexpr std::array centre = {
      2.338620710026593,       0.3396349587011389,      -0.008532899177268757,
      -0.001047511569485382,   0.0002640820495474566,   -1.9632852864329775e-05,
      -1.931065040514895e-06,  5.988894869140176e-07,   -4.111172885960201e-08,
      -5.816180709117321e-09,  1.4866469703719082e-09,  -7.65695838611443e-11,
      -1.8352087508984784e-11, 3.720065404608353e-12,   -1.148115059715793e-13,
      -5.6586046712459645e-14, 9.328729249848027e-15,   -5.69675689717853e-17,
      -1.8408716141787847e-16, 2.2025414916964945e-17,  1.626377065902945e-18,
      -4.949188055590375e-19,  -1.5747038487797289e-21, 4.583048198098026e-21};
  return polynomial(depth - 3.125, centre);
}

inline double tail_score_ratio(double depth) {
  // In sqrt(depth) - 4.3, for roots from 2.5 to 6.1.
  static constexpr std::array tail = {
      5.858696529213109,       1.4284194748829875,      0.0008834167728840074,
      -0.0008018822284610271,  0.00027839336265611736,  -8.248097070174823e-05,
      2.656687941192019e-05,   -1.1515159065035604e-05, 6.391642832432219e-06,
      -3.583929590374989e-06,  1.7294671736980125e-06,  -6.442695976474063e-07,
      1.4680027212037474e-07,  1.1095435074301906e-08,  -2.967638787672616e-08,
      1.5470679760551975e-08,  -4.354797447980164e-09,  2.3758202429795066e-10,
      4.3146092035475434e-10,  -2.2695191723823437e-10, 4.66734008427839e-11,
      2.5818702558633263e-12,  -2.801743435584516e-12,  8.095370619582091e-13,
      -5.821747944870673e-13,  1.564630401687342e-13,   4.8059236724067775e-14,
      -2.2863405402663664e-14, -3.3342322983059396e-16, 7.06273790654834e-16};
  return polynomial(std::sqrt(depth) - 4.3, tail);
}

/// The quantile of a value in [2^-53, 1 - 2^-53], to a relative error of about 1e-15.
inline double normal_score(double u) {
  const double depth = -std::log(4 * u * (1 - u));
  return (2 * u - 1) * (depth > 6.25 ? tail_score_ratio(depth) : central_score_ratio(depth));
}

/// The same for a tile. Two short loops overlap more of their work than one long loop would.
inline Tile normal_scores(const Tile& uniforms) {
  const Tile depths =
      Tile::map([](const Pack& u) { return -log_moderate(4.0 * u * (1.0 - u)); }, uniforms);
  return Tile::map(
      [](const Pack& u, const Pack& depth) {
        return (2.0 * u - 1.0) *
               mended(central_score_ratio(depth), depth > 6.25, tail_score_ratio, depth);
      },
      uniforms, depths);
}

}  // namespace plait::detail
