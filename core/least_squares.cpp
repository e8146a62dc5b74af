#include "core/least_squares.h"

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

}  // namespace shadowline
