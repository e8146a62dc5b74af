#include "core/least_squares.h"

#include <ceres/covariance.h>
#include <ceres/dynamic_numeric_diff_cost_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include "core/error.h"

namespace shadowline {
namespace {

// The callers start near the minimum, and fit many times. So the solver stops after half of Ceres's usual steps, or
// when a step lowers the cost by less than this share, which is far below what noise does to it.
constexpr int kMostSolverSteps = 25;
constexpr double kLeastCostChange = 1e-4;

}  // namespace

Minimum minimise(int parameter_count, int residual_count,
                 const std::function<void(const double*, double*)>& residuals) {
  ensure(parameter_count > 0, "a fit has parameters");
  const auto functor = [&](const double* const* parameters, double* out) {
    residuals(parameters[0], out);
    return true;
  };
  ceres::DynamicNumericDiffCostFunction<const decltype(functor), ceres::FORWARD> cost(&functor,
                                                                                      ceres::DO_NOT_TAKE_OWNERSHIP);
  cost.AddParameterBlock(parameter_count);
  cost.SetNumResiduals(residual_count);
  Eigen::VectorXd parameters = Eigen::VectorXd::Zero(parameter_count);
  ceres::Problem::Options ownership;
  ownership.cost_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  ceres::Problem problem(ownership);
  problem.AddResidualBlock(&cost, nullptr, parameters.data());
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::DENSE_NORMAL_CHOLESKY;
  options.logging_type = ceres::SILENT;
  options.max_num_iterations = kMostSolverSteps;
  options.function_tolerance = kLeastCostChange;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
  return {.found = summary.IsSolutionUsable(), .parameters = parameters};
}

std::optional<Eigen::MatrixXd> covariance_at(const Eigen::VectorXd& parameters, int residual_count,
                                             const std::function<void(const double*, double*)>& residuals) {
  ensure(parameters.size() > 0 && residual_count >= parameters.size(), "there is a residual for each parameter");
  const int count = static_cast<int>(parameters.size());
  // Ceres's steps are a millionth of each value, and for values near zero so small that rounding spoils the
  // derivatives. So it is given ones, which stand for the parameters.
  Eigen::VectorXd ones = Eigen::VectorXd::Ones(count);
  const auto functor = [&](const double* const* stepped, double* out) {
    const Eigen::VectorXd values = parameters.array() + (Eigen::ArrayXd::Map(stepped[0], count) - 1);
    residuals(values.data(), out);
    return true;
  };
  ceres::DynamicNumericDiffCostFunction<const decltype(functor), ceres::CENTRAL> cost(&functor,
                                                                                      ceres::DO_NOT_TAKE_OWNERSHIP);
  cost.AddParameterBlock(count);
  cost.SetNumResiduals(residual_count);
  ceres::Problem::Options ownership;
  ownership.cost_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  ceres::Problem problem(ownership);
  problem.AddResidualBlock(&cost, nullptr, ones.data());

  ceres::Covariance::Options options;
  options.algorithm_type = ceres::DENSE_SVD;
  // Otherwise Ceres refuses a nearly singular problem, and says so on the standard error.
  options.min_reciprocal_condition_number = 0;
  ceres::Covariance covariance(options);
  const std::vector<const double*> blocks = {ones.data()};
  // Ceres writes it by rows, which is the same for a symmetric matrix.
  Eigen::MatrixXd matrix(count, count);
  if (!covariance.Compute(blocks, &problem) || !covariance.GetCovarianceMatrix(blocks, matrix.data()) ||
      !matrix.allFinite()) {
    return std::nullopt;
  }
  return matrix;
}

}  // namespace shadowline
