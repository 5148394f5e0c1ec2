// Models of many coupled units: their values, and the size of their programs.
#include <Eigen/Dense>

#include "optimisation/loaded_model.hpp"
#include "plait/abi/capabilities.hpp"
#include "tests/plugins/models/equations/particles.hpp"

namespace plait::test {
namespace {

/// Units whose states become their coupling `m`. No two of the links are alike.
std::string coupled_units(int size, const std::string& coupling, const std::string& mask = "1") {
  return "constants { N = " + std::to_string(size) + "; for u in 1:N { for v in 1:N { V[u, v] = (" +
         mask + ") / (u + v * v * pi) } } }\n" + "parameters { range = 2 }\n" +
         moving("x[1:N] ~ normal(0, 1)", coupling + "\nx = m");
}

Eigen::MatrixXd links_of(int size) {
  return Eigen::MatrixXd::NullaryExpr(size, size, [](Eigen::Index u, Eigen::Index v) {
    return 1 / (static_cast<double>(u + 1) + std::pow(v + 1, 2) * std::numbers::pi);
  });
}

/// A text, and the matrix by which it multiplies the states.
struct WrittenCoupling {
  std::string text;
  Eigen::MatrixXd matrix;
};

std::vector<WrittenCoupling> written_couplings(int size) {
  const Eigen::MatrixXd links = links_of(size);
  const Eigen::MatrixXd outflows = links.rowwise().sum().asDiagonal();
  const auto each = [](const std::string& sum) { return "for u in 1:N { let m[u] = " + sum + "}"; };
  return {{"let m = V @ x", links},
          {each("sum(V[u, :] * x)"), links},
          {"let m = 0 * x; for v in 1:N { for u in 1:N { m[u] += V[u, v] * x[v] } }", links},
          {each("sum(v in 1:N, V[u, v] * (x[v] - x[u]))"), links - outflows},
          {each("sum(v in 1:N, exp(-V[u, v] / range) * x[v])"), (-links / 2).array().exp()}};
}

/// Moves particles a row on, and gives the largest error of any state.
double error_of_move(TextModel& model, const Eigen::MatrixXd& matrix, std::size_t count) {
  const auto size = static_cast<std::size_t>(matrix.rows());
  const testing::Cloud previous = testing::Cloud::normal(size, count, model.random);
  testing::Cloud states(size, count);
  model.bound.move(model.bound.rows()[1], previous, testing::Cloud(0, count), states.block());
  const auto as_matrix = [&](const testing::Cloud& cloud) -> Eigen::MatrixXd {
    return Eigen::MatrixXd::Map(cloud[0], padded(count), size).topRows(count).transpose();
  };
  return (as_matrix(states) - matrix * as_matrix(previous))
      .cwiseAbs()
      .maxCoeff<Eigen::PropagateNaN>();
}

double error_of_linear_law(const TextModel& model, const Eigen::MatrixXd& matrix) {
  const auto* const linear = find<LinearDynamics>(model.bound.model());
  REQUIRE(linear != nullptr);
  Eigen::VectorXd offset = Eigen::VectorXd::Zero(matrix.rows());
  Eigen::MatrixXd found = 0 * matrix;
  linear->dynamics(model.bound.parameters().data, model.bound.rows()[1],
                   {offset.data(), found.data(), nullptr});
  return (found - matrix).norm() + offset.norm();
}

equations::Program program_of_step(const std::string& text) {
  const equations::LoadedModel model("m.plait", text);
  return model.compiled.transition.simulator.with_shared_parameters;
}

}  // namespace

TEST_CASE("equations: a dense coupling is a matrix product, however it is written") {
  for (const auto& [text, matrix] : written_couplings(40)) {
    INFO(text);
    TextModel model(coupled_units(40, text));
    for (const std::size_t count : {1U, 16U, 245U})
      CHECK(error_of_move(model, matrix, count) < 1e-12);
    CHECK(error_of_move(model, matrix.transpose(), 1) > 1e-3);
    CHECK(error_of_linear_law(model, matrix) < 1e-12);
    const equations::Program program = program_of_step(coupled_units(40, text));
    CHECK(program.per_tile.size() <= 4 * 40);
    CHECK(program.tile_count <= 2 * 40);
  }
}

TEST_CASE("equations: 500 densely coupled units load, and keep their linear law") {
  TextModel model(coupled_units(500, "let m = range * (V @ x)"));
  CHECK(error_of_move(model, 2 * links_of(500), 9) < 1e-12);
  CHECK(error_of_linear_law(model, 2 * links_of(500)) < 1e-12);
}

TEST_CASE("equations: the zeros of a sparse coupling cost nothing") {
  for (const char* text :
       {"let m = V @ x", "for u in 1:N { let m[u] = sum(v in 1:N, V[u, v] * (x[v] - x[u])) }"}) {
    const equations::Program program = program_of_step(coupled_units(200, text, "abs(u - v) == 1"));
    CHECK(program.per_tile.size() <= 3 * 200);
    CHECK(program.calls.empty());
  }
}

TEST_CASE("equations: a partial sum of a coupling may be read too") {
  TextModel model(coupled_units(30, R"(
      let sums = cumsum(V[1, :] * x)
      for u in 1:N { let m[u] = sums[u <= 15 ? 15 : N] - (u == 1 ? 0 : x[u]) })"));
  Eigen::MatrixXd matrix = links_of(30).row(0).replicate(30, 1);
  matrix.topRightCorner(15, 15).setZero();
  matrix.diagonal().tail(29).array() -= 1;
  CHECK(error_of_move(model, matrix, 20) < 1e-12);
  CHECK(error_of_linear_law(model, matrix) < 1e-12);
}

TEST_CASE("equations: a coupling within an ODE follows its running states") {
  // Each state relaxes towards a weighted mean, which stays as it is.
  TextModel model(coupled_units(20, R"(
      ode { for u in 1:N { x[u]' = sum(V[1, :] / sum(V[1, :]) * x) - x[u] } }
      let m = x)"));
  const Eigen::RowVectorXd weights = links_of(20).row(0);
  Eigen::MatrixXd matrix = -std::expm1(-1) / weights.sum() * weights.replicate(20, 1);
  matrix.diagonal().array() += std::exp(-1);
  CHECK(error_of_move(model, matrix, 40) < 1e-6);
}

}  // namespace plait::test
