#include "calib/adjustment/adjust.h"

#include <ceres/cost_function.h>
#include <ceres/evaluation_callback.h>
#include <ceres/loss_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <deque>

#include "calib/adjustment/residuals.h"
#include "calib/uncertainty/posterior.h"
#include "core/error.h"

namespace shadowline {
namespace {

class CameraUpdate : public ceres::EvaluationCallback {
 public:
  explicit CameraUpdate(Reprojections& reprojections) : reprojections_(reprojections) {}
  void PrepareForEvaluation(bool /*jacobians*/, bool new_point) override {
    if (new_point) reprojections_.update_cameras();
  }

 private:
  Reprojections& reprojections_;
};

// Its parameter blocks are the point, the view's own parameters, and the shared ones if there are any.
class SightingCost : public ceres::CostFunction {
 public:
  SightingCost(const RigModel& model, const Reprojection& error) : error_(error), shared_(std::ssize(model.shared)) {
    set_num_residuals(2);
    *mutable_parameter_block_sizes() = {3, static_cast<int>(model.own.size())};
    if (shared_ > 0) mutable_parameter_block_sizes()->push_back(static_cast<int>(shared_));
  }

  bool Evaluate(const double* const* parameters, double* residuals, double** jacobians) const override {
    PointJacobian by_point;
    CameraJacobian by_camera;
    if (jacobians == nullptr) {
      Vec2::Map(residuals) = error_.residual(parameters[0], nullptr, nullptr);
      return true;
    }
    Vec2::Map(residuals) = error_.residual(parameters[0], &by_point, &by_camera);
    const Eigen::Index own = by_camera.cols() - shared_;
    if (jacobians[0] != nullptr) PointJacobian::Map(jacobians[0]) = by_point;
    if (jacobians[1] != nullptr) CameraJacobian::Map(jacobians[1], 2, own) = by_camera.rightCols(own);
    if (shared_ > 0 && jacobians[2] != nullptr) {
      CameraJacobian::Map(jacobians[2], 2, shared_) = by_camera.leftCols(shared_);
    }
    return true;
  }

 private:
  const Reprojection& error_;
  Eigen::Index shared_;
};

class PriorCost : public ceres::CostFunction {
 public:
  explicit PriorCost(const LinearPrior& prior) : weights_(prior.weights) {
    set_num_residuals(static_cast<int>(weights_.size()));
    mutable_parameter_block_sizes()->assign(prior.starts.size(), static_cast<int>(weights_.size()));
  }

  bool Evaluate(const double* const* parameters, double* residuals, double** jacobians) const override {
    const Eigen::Index size = weights_.size();
    Eigen::VectorXd::Map(residuals, size).setZero();
    for (std::size_t block = 0; block < parameter_block_sizes().size(); ++block) {
      Eigen::VectorXd::Map(residuals, size) += weights_.cwiseProduct(Eigen::VectorXd::Map(parameters[block], size));
      if (jacobians != nullptr && jacobians[block] != nullptr) {
        Eigen::MatrixXd::Map(jacobians[block], size, size) = weights_.asDiagonal();
      }
    }
    return true;
  }

 private:
  Eigen::VectorXd weights_;
};

void solve(Bundle& bundle, Reprojections& reprojections) {
  std::deque<PriorCost> prior_costs;
  std::deque<SightingCost> costs;
  ceres::CauchyLoss loss(kRobustScale);
  CameraUpdate camera_update(reprojections);
  ceres::Problem::Options setup;
  setup.cost_function_ownership = setup.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  setup.evaluation_callback = &camera_update;
  setup.disable_all_safety_checks = true;
  ceres::Problem problem(setup);
  ceres::Solver::Options options;
  options.linear_solver_ordering = std::make_shared<ceres::ParameterBlockOrdering>();
  for (std::size_t track = 0; track < bundle.tracks.size(); ++track) {
    double* point = reprojections.point(track).uvw.data();
    options.linear_solver_ordering->AddElementToGroup(point, 0);
    for (std::size_t i = 0; i < bundle.tracks[track].size(); ++i) {
      std::array blocks = {point, &bundle.values[bundle.own_start(bundle.tracks[track][i].view)], bundle.values.data()};
      SightingCost& cost = costs.emplace_back(bundle.model, reprojections.of(track)[i]);
      problem.AddResidualBlock(&cost, &loss, blocks.data(), bundle.model.shared.empty() ? 2 : 3);
    }
  }
  for (const LinearPrior& prior : bundle.priors()) {
    std::vector<double*> blocks;
    blocks.reserve(prior.starts.size());
    for (const Eigen::Index start : prior.starts) blocks.push_back(&bundle.values[start]);
    problem.AddResidualBlock(&prior_costs.emplace_back(prior), nullptr, blocks);
  }
  options.linear_solver_ordering->AddElementToGroup(bundle.values.data(), 1);
  for (int view = 0; view < bundle.view_count(); ++view) {
    options.linear_solver_ordering->AddElementToGroup(&bundle.values[bundle.own_start(view)], 1);
  }
  // A dense factorisation is the faster up to about 130 views of a head.
  constexpr Eigen::Index kMostDenseValues = 300;
  options.linear_solver_type = bundle.values.size() > kMostDenseValues ? ceres::SPARSE_SCHUR : ceres::DENSE_SCHUR;
  options.logging_type = ceres::SILENT;
  options.num_threads = 1;                     // more would sum in a different order each time
  options.initial_trust_region_radius = 1e12;  // the start is close, and damping would stall the weakest parameters
  options.function_tolerance = 3e-4;           // the fine adjustment does the rest
  options.max_num_iterations = 40;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
  if (!summary.IsSolutionUsable()) throw NoAnswer("calibration failed: {}", summary.message);
  reprojections.update_cameras();
}

}  // namespace

void adjust_roughly(Bundle& bundle) {
  update_bearings(bundle.tracks, bundle.all_cameras());
  Reprojections reprojections(bundle);
  solve(bundle, reprojections);
  bundle.noise_scale *= typical_error(bundle, reprojections);
  update_bearings(bundle.tracks, bundle.all_cameras());
}

NormalEquations linearise(Bundle& bundle) {
  update_bearings(bundle.tracks, bundle.all_cameras());
  Reprojections reprojections(bundle);
  reprojections.fit_points();
  const double scale = typical_error(bundle, reprojections);
  bundle.noise_scale *= scale;
  return normal_equations(bundle, reprojections, scale);
}

bool adjust_finely(Bundle& bundle, NormalEquations& equations) {
  // Steps are measured by their mean square in the values' standard deviations. They stop at the first of these sizes.
  // Sightings that come and go as outliers can keep them from it, and then the second is enough.
  constexpr double kSettled = 0.01;
  constexpr double kSettledEnough = 1;
  constexpr int kMostSteps = 15;
  double size = kDoubleInfinity;
  for (int count = 0; count < kMostSteps && size > kSettled; ++count) {
    if (count > 0) equations = linearise(bundle);
    const Eigen::VectorXd step = Posterior(bundle, equations).mean() - bundle.values;
    if (!step.allFinite()) return false;
    bundle.values += step;
    size = step.dot(equations.information * step) / square(bundle.sigma_inflation) / static_cast<double>(step.size());
  }
  update_bearings(bundle.tracks, bundle.all_cameras());
  return size < kSettledEnough;
}

}  // namespace shadowline
