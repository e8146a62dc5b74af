#include "calib/adjustment/rough_adjustment.h"

#include <ceres/cost_function.h>
#include <ceres/evaluation_callback.h>
#include <ceres/loss_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <deque>
#include <utility>

#include "calib/adjustment/residuals.h"
#include "calib/adjustment/rings.h"
#include "core/error.h"

namespace shadowline {
namespace {

// Works out the cameras once for each step, before Ceres evaluates the sightings.
class CameraUpdate : public ceres::EvaluationCallback {
 public:
  explicit CameraUpdate(Reprojections& reprojections) : reprojections_(reprojections) {}
  void PrepareForEvaluation(bool /*jacobians*/, bool new_point) override {
    if (new_point) reprojections_.update_cameras();
  }

 private:
  Reprojections& reprojections_;
};

class SightingCost : public ceres::CostFunction {
 public:
  // The last is left out if the model shares nothing.
  enum Block { kPointBlock, kOwnBlock, kSharedBlock };

  SightingCost(const RigModel& model, const Reprojection& error) : error_(error), shared_(std::ssize(model.shared)) {
    set_num_residuals(2);
    *mutable_parameter_block_sizes() = {3, static_cast<int>(model.own.size())};
    if (shared_ > 0) mutable_parameter_block_sizes()->push_back(static_cast<int>(shared_));
  }

  // The cameras' parameters reach the residual through `CameraUpdate`.
  bool Evaluate(const double* const* parameters, double* residuals, double** jacobians) const override {
    if (jacobians == nullptr) {
      Vec2::Map(residuals) = error_.residual(parameters[kPointBlock], nullptr, nullptr);
      return true;
    }
    PointJacobian by_point;
    CameraJacobian by_camera;
    Vec2::Map(residuals) = error_.residual(parameters[kPointBlock], &by_point, &by_camera);
    const Eigen::Index own = by_camera.cols() - shared_;
    if (jacobians[kPointBlock] != nullptr) PointJacobian::Map(jacobians[kPointBlock]) = by_point;
    if (jacobians[kOwnBlock] != nullptr) CameraJacobian::Map(jacobians[kOwnBlock], 2, own) = by_camera.rightCols(own);
    if (shared_ > 0 && jacobians[kSharedBlock] != nullptr) {
      CameraJacobian::Map(jacobians[kSharedBlock], 2, shared_) = by_camera.leftCols(shared_);
    }
    return true;
  }

 private:
  const Reprojection& error_;
  Eigen::Index shared_;
};

// The weighted sum of its blocks. `ceres::NormalPrior` takes only one block, and a ring's mean has many.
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

// What a problem refers to. A deque keeps its elements in place.
struct ProblemCosts {
  std::deque<SightingCost> sightings;
  std::deque<PriorCost> priors;
  ceres::CauchyLoss loss{kRobustScale};
};

void add_sightings(Bundle& bundle, Reprojections& reprojections, ProblemCosts& costs, ceres::Problem& problem) {
  for (std::size_t index = 0; index < bundle.tracks.size(); ++index) {
    const Track& track = bundle.tracks[index];
    double* point = reprojections.point(index).uvw.data();
    for (std::size_t i = 0; i < track.size(); ++i) {
      const std::array blocks = {point, &bundle.values[bundle.own_start(track[i].view)], bundle.values.data()};
      SightingCost& cost = costs.sightings.emplace_back(bundle.model, reprojections.of(index)[i]);
      const auto block_count = static_cast<int>(cost.parameter_block_sizes().size());
      problem.AddResidualBlock(&cost, &costs.loss, blocks.data(), block_count);
    }
  }
}

void add_priors(Bundle& bundle, ProblemCosts& costs, ceres::Problem& problem) {
  for (const LinearPrior& prior : bundle.priors()) {
    std::vector<double*> blocks;
    blocks.reserve(prior.starts.size());
    for (const Eigen::Index start : prior.starts) blocks.push_back(&bundle.values[start]);
    problem.AddResidualBlock(&costs.priors.emplace_back(prior), nullptr, blocks);
  }
}

// The Schur complement eliminates the points, and leaves the cameras.
std::shared_ptr<ceres::ParameterBlockOrdering> points_before_cameras(Bundle& bundle, Reprojections& reprojections) {
  constexpr int kPointGroup = 0;
  constexpr int kCameraGroup = 1;
  auto ordering = std::make_shared<ceres::ParameterBlockOrdering>();
  for (std::size_t track = 0; track < bundle.tracks.size(); ++track) {
    ordering->AddElementToGroup(reprojections.point(track).uvw.data(), kPointGroup);
  }
  ordering->AddElementToGroup(bundle.values.data(), kCameraGroup);
  for (int view = 0; view < bundle.view_count(); ++view) {
    ordering->AddElementToGroup(&bundle.values[bundle.own_start(view)], kCameraGroup);
  }
  return ordering;
}

ceres::Solver::Options rough_solver_options(const Bundle& bundle) {
  // A dense factorisation is the faster up to about 130 views of a head.
  constexpr Eigen::Index kMostDenseValues = 300;
  ceres::Solver::Options options;
  options.linear_solver_type = bundle.values.size() > kMostDenseValues ? ceres::SPARSE_SCHUR : ceres::DENSE_SCHUR;
  options.logging_type = ceres::SILENT;
  // More threads would sum in a different order each time.
  options.num_threads = 1;
  // As good as undamped: damping would stall the weakest parameters.
  options.initial_trust_region_radius = 1e12;
  // Both stop early, because the fine adjustment does the rest.
  options.function_tolerance = 3e-4;
  options.max_num_iterations = 40;
  return options;
}

// One run of Ceres on the bundle's tracks. What it leaves of their errors becomes the new noise scale.
void solve_and_rescale_noise(Bundle& bundle) {
  update_bearings(bundle.tracks, bundle.all_cameras());
  Reprojections reprojections(bundle);
  CameraUpdate camera_update(reprojections);
  ProblemCosts costs;
  ceres::Problem::Options setup;
  setup.cost_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  setup.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  setup.evaluation_callback = &camera_update;
  setup.disable_all_safety_checks = true;
  ceres::Problem problem(setup);
  add_sightings(bundle, reprojections, costs, problem);
  add_priors(bundle, costs, problem);

  ceres::Solver::Options options = rough_solver_options(bundle);
  options.linear_solver_ordering = points_before_cameras(bundle, reprojections);
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
  if (!summary.IsSolutionUsable()) throw NoAnswer("calibration failed: {}", summary.message);
  reprojections.update_cameras();
  bundle.noise_scale *= typical_error(bundle, reprojections);
}

std::vector<Track> sample_of_tracks(const std::vector<Track>& tracks, std::size_t views) {
  // About fifty for each shared parameter, and ten for each encoder error. More would only take longer.
  constexpr std::size_t kTracksForTheHead = 1500;
  constexpr std::size_t kTracksForEachView = 20;
  const std::size_t stride = tracks.size() / (kTracksForTheHead + kTracksForEachView * views) + 1;
  std::vector<Track> sample;
  for (std::size_t i = 0; i < tracks.size(); i += stride) sample.push_back(tracks[i]);
  return sample;
}

}  // namespace

void adjust_roughly(Bundle& bundle) {
  // The start is a pixel or so off, which is this many times a match's noise.
  constexpr double kStartingNoiseScale = 20;
  std::vector<Track> all_tracks =
      std::exchange(bundle.tracks, sample_of_tracks(bundle.tracks, bundle.survey.views.size()));

  // The first run takes the matches as so noisy that the robust loss rejects no good one. It shows which views are
  // filed under wrong angles, which the rings' constraints must leave out.
  bundle.noise_scale = kStartingNoiseScale;
  solve_and_rescale_noise(bundle);
  if (bundle.survey.head) bundle.zero_means = ring_constraints(bundle);

  // The second has the noise that the first left, so that outliers lose their pull.
  solve_and_rescale_noise(bundle);

  // All the tracks may link views that the sample did not.
  bundle.tracks = std::move(all_tracks);
  if (bundle.survey.head) bundle.zero_means = ring_constraints(bundle);
}

}  // namespace shadowline
