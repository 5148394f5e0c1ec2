#include "checking/array_functions.hpp"

#include "checking/arguments.hpp"
#include "graph/arithmetic.hpp"
#include "graph/matrices.hpp"
#include "graph/splines.hpp"
#include "syntax/limits.hpp"

namespace plait::equations {
namespace {

Array as_array(Matrix matrix) { return {{matrix.rows, matrix.columns}, std::move(matrix.entries)}; }

Matrix as_columns(const Array& array) {
  return {array.shape[0], array.entries.size() / array.shape[0], array.entries};
}

/// The arguments of one call, each read as what the function needs.
struct Given {
  [[noreturn]] void refuse(std::size_t k, const std::string& wanted, const Array& found) const {
    scope.fail(trees[k]->text,
               "expected " + wanted + ", but this is " + describe(found.shape) + ".");
  }

  Array array(std::size_t k) const { return expressions.value(*trees[k]); }

  Array vector(std::size_t k) const {
    Array found = array(k);
    if (found.shape.size() != 1) refuse(k, "an array with one index", found);
    scope.spend(where, found.entries.size());
    return found;
  }

  /// It allows for work that is cubic in the size.
  Matrix square(std::size_t k) const {
    const Array found = array(k);
    if (found.shape.size() != 2 || found.shape[0] != found.shape[1])
      refuse(k, "a square matrix", found);
    scope.spend(where, found.entries.size() * found.shape[0]);
    return as_columns(found);
  }

  std::size_t count(std::size_t k, const std::string& what, std::size_t least,
                    std::size_t most) const {
    const double number = expressions.known_number(*trees[k], what);
    if (number >= static_cast<double>(least) && number <= static_cast<double>(most) &&
        is_whole(number))
      return static_cast<std::size_t>(number);
    scope.fail(trees[k]->text, what + " must be a whole number from " + std::to_string(least) +
                                   " to " + std::to_string(most) + ", but is " + show(number) +
                                   ".");
  }

  Scope& scope;
  Expressions& expressions;
  Span where;
  std::vector<const Tree*> trees;
};

Array size_of(const Given& given) {
  Array x = given.array(0);
  if (given.trees[1] == nullptr && given.scope.dimensions().contains(bare_word(*given.trees[0])))
    return x;
  if (given.trees[1] != nullptr && x.is_number()) given.refuse(0, "an array", x);
  const std::size_t size = given.trees[1] == nullptr
                               ? x.entries.size()
                               : x.shape[given.count(1, "the index", 1, x.shape.size()) - 1].count;
  return given.scope.graph().constant(static_cast<double>(size));
}

Array transpose_of(const Given& given) {
  const Array x = given.array(0);
  if (x.is_number() || x.shape.size() > 2) given.refuse(0, "a matrix", x);
  return {{x.shape.size() == 2 ? x.shape[1] : Size(1), x.shape[0]},
          transposed(as_columns(x)).entries};
}

/// As in R: a matrix's diagonal, the matrix with this diagonal, or the identity of this size.
Array diagonal_of(const Given& given) {
  constexpr std::size_t largest = 500;
  static_assert(largest * largest <= limits::array_entries);
  Array x = given.array(0);
  if (x.is_number()) {
    const std::size_t size = given.count(0, "the size of an identity matrix", 1, largest);
    x = {{size}, Terms(size, given.scope.graph().constant(1))};
  }
  if (x.shape.size() == 1 && x.shape[0] <= largest) {
    given.scope.spend(given.where, x.shape[0] * x.shape[0]);
    return {{x.shape[0], x.shape[0]}, diagonal_matrix(x.entries).entries};
  }
  if (x.shape.size() != 2 || x.shape[0] != x.shape[1])
    given.refuse(0, "a square matrix, or up to " + std::to_string(largest) + " entries", x);
  Array diagonal({x.shape[0]}, {});
  for (std::size_t k = 0; k < x.shape[0]; ++k)
    diagonal.entries.push_back(x.entries[k * (x.shape[0] + 1)]);
  return diagonal;
}

Terms running_sums(Terms x) {
  for (std::size_t k = 1; k < x.size(); ++k) x[k] = x[k - 1] + x[k];
  return x;
}

Array cumulative_sums(const Given& given) {
  const Array x = given.vector(0);
  return {x.shape, running_sums(x.entries)};
}

Array softmax_of(const Given& given) {
  Array shares = given.vector(0);
  Terms& x = shares.entries;
  Term top = x[0];
  for (std::size_t k = 1; k < x.size(); ++k) top = apply(Op::max, {top, x[k]});
  for (Term& entry : x) entry = exp(entry - top);
  const Term total = running_sums(x).back();
  for (Term& entry : x) entry = entry / total;
  return shares;
}

Array cholesky_of(const Given& given) { return as_array(cholesky(given.square(0))); }

Array solution_of(const Given& given) {
  const Matrix a = given.square(0);
  if (given.trees[1] == nullptr)
    return as_array(solved(a, diagonal_matrix(Terms(a.rows, given.scope.graph().constant(1)))));
  const Array b = given.array(1);
  if (b.is_number() || b.shape.size() > 2 || b.shape[0] != a.rows)
    given.refuse(1, "a vector or a matrix with " + count_of(a.rows, "row", "rows"), b);
  given.scope.spend(given.where, a.rows * b.entries.size());
  return {b.shape, solved(a, as_columns(b)).entries};
}

Array radius_of(const Given& given) {
  const Matrix a = given.square(0);
  if (std::ranges::any_of(a.entries, [](Term entry) { return !entry.is(Op::constant); }))
    given.scope.spend(given.where, squarings_for(a.rows) * a.rows * a.entries.size());
  return spectral_radius(a);
}

Array spline_basis(const Given& given) {
  const Term x = given.expressions.number(*given.trees[0]);
  const Array known = given.expressions.known_value(*given.trees[1], "a knot");
  std::vector<double> knots;
  for (const Term knot : known.entries) knots.push_back(knot->number);
  if (known.shape.size() != 1 || knots.size() < 2 || !std::isfinite(knots.back() - knots[0]) ||
      std::ranges::adjacent_find(knots, std::greater_equal()) != knots.end()) {
    given.scope.fail(given.trees[1]->text,
                     "the knots must be two or more finite numbers that rise. "
                     "The first and the last are the ends of the range.");
  }
  const std::size_t degree = given.trees[2] == nullptr ? 3 : given.count(2, "the degree", 0, 7);
  const Span periodic = given.trees[3] == nullptr ? "false" : bare_word(*given.trees[3]);
  if (periodic != "true" && periodic != "false")
    given.scope.fail(given.trees[3]->text, "write periodic = true, or leave it out.");
  given.scope.spend(given.where, 8 * (degree + 1) * knots.size());
  const Terms basis =
      periodic == "true" ? periodic_bspline(x, knots, degree) : bspline(x, knots, degree);
  return {{basis.size()}, basis};
}

struct ArrayFunction {
  Signature signature;
  Array (*of)(const Given&);
};

const std::vector<ArrayFunction>& array_functions() {
  static const std::vector<ArrayFunction> all = {
      {{"size", {"x", "index"}, 1}, size_of},
      {{"transpose", {"matrix"}}, transpose_of},
      {{"diag", {"x"}}, diagonal_of},
      {{"cumsum", {"x"}}, cumulative_sums},
      {{"softmax", {"x"}}, softmax_of},
      {{"cholesky", {"matrix"}}, cholesky_of},
      {{"solve", {"matrix", "b"}, 1}, solution_of},
      {{"spectral_radius", {"matrix"}}, radius_of},
      {{"bspline", {"x", "knots"}, 2, {"degree", "periodic"}}, spline_basis}};
  return all;
}

}  // namespace

Words functions_on_arrays() {
  Words names;
  for (const ArrayFunction& function : array_functions()) names.push_back(function.signature.name);
  return names;
}

std::optional<Array> call_on_arrays(Scope& scope, Expressions& expressions, const Tree& call) {
  for (const ArrayFunction& function : array_functions()) {
    if (function.signature.name != call[0].text) continue;
    Signature signature = function.signature;
    signature.name = call[0].text;
    return function.of({scope, expressions, call.text, match_arguments(scope, signature, call[1])});
  }
  return {};
}

Array matrix_product(Scope& scope, Span where, const Array& left, const Array& right) {
  if (left.is_number() || right.is_number() || left.shape.size() > 2 || right.shape.size() > 2 ||
      left.shape.back() != right.shape[0]) {
    scope.fail(where,
               "a matrix product needs as many columns on its left as rows on its right, but "
               "has " +
                   describe(left.shape) + " and " + describe(right.shape) +
                   ". To multiply entry by entry, write \"*\".");
  }
  const Matrix b = as_columns(right);
  scope.spend(where, left.entries.size() * b.columns);
  Shape shape(left.shape.begin(), left.shape.end() - 1);
  if (right.shape.size() == 2) shape.push_back(right.shape[1]);
  return {shape, product({left.entries.size() / b.rows, b.rows, left.entries}, b).entries};
}

}  // namespace plait::equations
