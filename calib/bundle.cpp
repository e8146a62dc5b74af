#include "calib/bundle.h"

#include <ceres/cost_function.h>
#include <ceres/evaluation_callback.h>
#include <ceres/loss_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <deque>
#include <numeric>

#include "core/statistics.h"

namespace shadowline {
namespace {

// In standard deviations: where the loss starts to level off, and where a sighting is dropped.
constexpr double kRobustScale = 2.5;
constexpr double kOutlier = 6;
// No patch is located better than this, in pixels, however clean it looks: the ground under it is not flat.
constexpr double kPatchFloor = 0.01;
constexpr int kMostParameters = 24;

using CameraJacobian = Eigen::Matrix<double, 2, Eigen::Dynamic, Eigen::RowMajor, 2, kMostParameters>;
using PointJacobian = Eigen::Matrix<double, 2, 3, Eigen::RowMajor>;

// Each camera's pose and its derivatives, worked out once for each step instead of once for each sighting.
class CameraCache : public ceres::EvaluationCallback {
 public:
  struct Entry {
    Pose map_from_camera;
    // By the shared and then the own parameters: the turn in the camera's frame, and below it the shift.
    Eigen::Matrix<double, 6, Eigen::Dynamic, 0, 6, kMostParameters> motion;
  };

  explicit CameraCache(const Bundle& bundle) : bundle_(bundle), entries_(bundle.survey.views.size()) { update(); }
  void PrepareForEvaluation(bool /*jacobians*/, bool /*new_point*/) override { update(); }
  const Entry& at(const Sighting& sighting) const { return entries_[sighting.view][sighting.eye]; }

  void update() {
    constexpr double kDelta = 1e-7;
    const Eigen::Index shared = std::ssize(bundle_.model.shared), own = std::ssize(bundle_.model.own);
    for (int view = 0; view < std::ssize(entries_); ++view) {
      Eigen::VectorXd values(shared + own);
      values << bundle_.values.head(shared), bundle_.values.segment(bundle_.own_start(view), own);
      const auto poses = bundle_.model.map_from_cameras(view, values.data(), &values[shared]);
      for (const int eye : {kLeft, kRight}) entries_[view][eye] = {poses[eye], Eigen::MatrixXd(6, shared + own)};
      for (Eigen::Index i = 0; i < values.size(); ++i) {
        const double kept = std::exchange(values[i], values[i] + kDelta);
        const auto moved = bundle_.model.map_from_cameras(view, values.data(), &values[shared]);
        values[i] = kept;
        for (const int eye : {kLeft, kRight}) {
          const Pose step = poses[eye].inverse() * moved[eye];
          entries_[view][eye].motion.col(i) << vector_from_rotation(step.rotation) / kDelta, step.translation / kDelta;
        }
      }
    }
  }

 private:
  const Bundle& bundle_;
  std::vector<std::array<Entry, 2>> entries_;
};

// A point is (u, v, 1) / w in a fixed frame that looks at it from its first camera, so infinity is no special case.
struct Point {
  Pose map_from_anchor;
  Vec3 uvw;
};

// The reprojection error, linearised about the sighting's own bearing: no lens is evaluated while solving.
class SightingCost : public ceres::CostFunction {
 public:
  SightingCost(const Bundle& bundle, const CameraCache& cache, const Point& point, const Sighting& sighting)
      : bundle_(bundle), camera_(cache.at(sighting)), point_(point), shared_(std::ssize(bundle.model.shared)) {
    set_num_residuals(2);
    *mutable_parameter_block_sizes() = {3, static_cast<int>(bundle.model.own.size())};
    if (shared_ > 0) mutable_parameter_block_sizes()->push_back(static_cast<int>(shared_));
    const Mat2 covariance = square(bundle.noise_scale) * (sighting.covariance + square(kPatchFloor) * Mat2::Identity());
    const Mat2 whiten = Mat2(covariance.llt().matrixL()).inverse();
    constexpr double kDelta = 1e-6;
    Lens lens = bundle.survey.views[sighting.view].cameras[sighting.eye].lens;
    Vec3 bearing = sighting.bearing;
    const auto slope = [&](const Lens& tried, const Vec3& direction) -> Vec2 {
      return whiten * (tried.project(1e6 * direction).value_or(sighting.pixel) - sighting.pixel) / kDelta;
    };
    if (bundle.model.first_lens_parameter) {
      lens_index_ = *bundle.model.first_lens_parameter + 2 * sighting.eye;
      lens_start_ = bundle.values.segment<2>(lens_index_);
      const Lens stated = std::exchange(lens, changed_lens(lens, lens_start_.data()));
      bearing = lens.unproject(sighting.pixel).value_or(Ray{Vec3::Zero(), bearing}).direction;
      for (int i = 0; i < 2; ++i) {
        by_lens_.col(i) = slope(changed_lens(stated, Vec2(lens_start_ + kDelta * Vec2::Unit(i)).data()), bearing);
      }
    }
    const Vec3 first = bearing.unitOrthogonal(), second = bearing.cross(first);
    by_bearing_ = slope(lens, bearing + kDelta * first) * first.transpose() +
                  slope(lens, bearing + kDelta * second) * second.transpose();
  }

  Vec2 linearise(const double* uvw, PointJacobian* by_point, CameraJacobian* by_camera) const {
    const Pose camera_from_anchor = camera_.map_from_camera.inverse() * point_.map_from_anchor;
    const Vec3 ray = camera_from_anchor.rotation * Vec3(uvw[0], uvw[1], 1) + uvw[2] * camera_from_anchor.translation;
    const double inverse_length = 1 / ray.norm();
    Vec2 residual = inverse_length * by_bearing_ * ray;
    if (by_point != nullptr) {
      const PointJacobian by_ray = inverse_length * (by_bearing_ - inverse_length * residual * ray.transpose());
      *by_point << by_ray * camera_from_anchor.rotation.leftCols<2>(), by_ray * camera_from_anchor.translation;
      Eigen::Matrix<double, 2, 6> by_motion;
      by_motion << by_ray * cross_matrix(ray), -uvw[2] * by_ray;
      *by_camera = by_motion.lazyProduct(camera_.motion);
      if (lens_index_ >= 0) by_camera->middleCols<2>(lens_index_) = by_lens_;
    }
    if (lens_index_ >= 0) residual += by_lens_ * (bundle_.values.segment<2>(lens_index_) - lens_start_);
    return residual;
  }

  bool Evaluate(const double* const* parameters, double* residuals, double** jacobians) const override {
    PointJacobian by_point;
    CameraJacobian by_camera;
    Vec2::Map(residuals) = linearise(parameters[0], jacobians != nullptr ? &by_point : nullptr, &by_camera);
    if (jacobians == nullptr) return true;
    const Eigen::Index own = by_camera.cols() - shared_;
    if (jacobians[0] != nullptr) PointJacobian::Map(jacobians[0]) = by_point;
    if (jacobians[1] != nullptr) CameraJacobian::Map(jacobians[1], 2, own) = by_camera.rightCols(own);
    if (shared_ > 0 && jacobians[2] != nullptr) {
      CameraJacobian::Map(jacobians[2], 2, shared_) = by_camera.leftCols(shared_);
    }
    return true;
  }

 private:
  const Bundle& bundle_;
  const CameraCache::Entry& camera_;
  const Point& point_;
  Eigen::Index shared_;
  PointJacobian by_bearing_;
  int lens_index_ = -1;
  Vec2 lens_start_;
  Mat2 by_lens_;
};

// The sum of some equally long parameter blocks, weighted element by element: a prior, or a ring's mean.
class SumCost : public ceres::CostFunction {
 public:
  SumCost(std::vector<Eigen::Index> starts, Eigen::VectorXd weights)
      : starts_(std::move(starts)), weights_(std::move(weights)) {
    set_num_residuals(static_cast<int>(weights_.size()));
    mutable_parameter_block_sizes()->assign(starts_.size(), static_cast<int>(weights_.size()));
  }
  bool Evaluate(const double* const* parameters, double* residuals, double** jacobians) const override {
    const Eigen::Index size = weights_.size();
    Eigen::VectorXd::Map(residuals, size).setZero();
    for (std::size_t block = 0; block < starts_.size(); ++block) {
      Eigen::VectorXd::Map(residuals, size) += weights_.cwiseProduct(Eigen::VectorXd::Map(parameters[block], size));
      if (jacobians != nullptr && jacobians[block] != nullptr) {
        Eigen::MatrixXd::Map(jacobians[block], size, size) = weights_.asDiagonal();
      }
    }
    return true;
  }
  void add_to(ceres::Problem& problem, Eigen::VectorXd& values) {
    std::vector<double*> blocks;
    for (const Eigen::Index start : starts_) blocks.push_back(&values[start]);
    problem.AddResidualBlock(this, nullptr, blocks);
  }
  void add_to(Eigen::MatrixXd& information) const {
    for (const Eigen::Index row : starts_) {
      for (const Eigen::Index column : starts_) {
        information.block(row, column, weights_.size(), weights_.size()).diagonal() += weights_.cwiseAbs2();
      }
    }
  }

 private:
  std::vector<Eigen::Index> starts_;
  Eigen::VectorXd weights_;
};

std::deque<SumCost> priors_of(const Bundle& bundle, const std::vector<int>& held) {
  const auto weights = [](const std::vector<Parameter>& parameters) {
    Eigen::VectorXd result(parameters.size());
    for (Eigen::Index i = 0; i < result.size(); ++i) result[i] = 1 / parameters[i].prior_sigma;
    return result;
  };
  std::deque<SumCost> priors;
  Eigen::VectorXd shared = weights(bundle.model.shared);
  for (const int index : held) shared[index] *= 1e6;
  if (shared.size() > 0) priors.emplace_back(std::vector<Eigen::Index>{0}, shared);
  for (int view = 0; view < std::ssize(bundle.survey.views); ++view) {
    priors.emplace_back(std::vector{bundle.own_start(view)}, weights(bundle.model.own));
  }
  for (const ZeroMean& group : bundle.zero_means) {
    std::vector<Eigen::Index> starts;
    for (const int view : group.views) starts.push_back(bundle.own_start(view));
    const double weight = 1 / (group.sigma * static_cast<double>(starts.size()));
    priors.emplace_back(starts, Eigen::VectorXd::Constant(std::ssize(bundle.model.own), weight));
  }
  return priors;
}

struct Unknowns {
  std::vector<Point> points;
  // In the order of the tracks and their sightings.
  std::deque<SightingCost> costs;
};

Point start_point(const Track& track, const CameraCache& cache) {
  const Pose& map_from_left = cache.at(track[kLeft]).map_from_camera;
  const Vec3 ahead = map_from_left.rotation * track[kLeft].bearing, side = ahead.unitOrthogonal();
  Point point{{Mat3(), map_from_left.translation},
              {0, 0, inverse_range(track, map_from_left.inverse() * cache.at(track[kRight]).map_from_camera)}};
  point.map_from_anchor.rotation << side, ahead.cross(side), ahead;
  return point;
}

bool solve(Bundle& bundle, CameraCache& cache, Unknowns& unknowns) {
  std::deque<SumCost> priors = priors_of(bundle, bundle.held);
  ceres::CauchyLoss loss(kRobustScale);
  ceres::Problem::Options setup;
  setup.cost_function_ownership = setup.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  setup.evaluation_callback = &cache;
  setup.disable_all_safety_checks = true;
  ceres::Problem problem(setup);
  ceres::Solver::Options options;
  options.linear_solver_ordering = std::make_shared<ceres::ParameterBlockOrdering>();
  auto cost = unknowns.costs.begin();
  for (std::size_t track = 0; track < bundle.tracks.size(); ++track) {
    double* point = unknowns.points[track].uvw.data();
    options.linear_solver_ordering->AddElementToGroup(point, 0);
    for (const Sighting& sighting : bundle.tracks[track]) {
      std::array blocks = {point, &bundle.values[bundle.own_start(sighting.view)], bundle.values.data()};
      problem.AddResidualBlock(&*cost++, &loss, blocks.data(), bundle.model.shared.empty() ? 2 : 3);
    }
  }
  for (SumCost& prior : priors) prior.add_to(problem, bundle.values);
  options.linear_solver_ordering->AddElementToGroup(bundle.values.data(), 1);
  for (int view = 0; view < std::ssize(bundle.survey.views); ++view) {
    options.linear_solver_ordering->AddElementToGroup(&bundle.values[bundle.own_start(view)], 1);
  }
  options.linear_solver_type = bundle.values.size() > 300 ? ceres::SPARSE_SCHUR : ceres::DENSE_SCHUR;
  options.logging_type = ceres::SILENT;
  options.num_threads = 1;                     // more would sum in a different order each time
  options.initial_trust_region_radius = 1e12;  // the start is close, and damping would stall the weakest parameters
  options.function_tolerance = 3e-4;
  options.max_num_iterations = 40;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
  cache.update();
  return summary.termination_type == ceres::CONVERGENCE;
}

// Adds what one track tells of the cameras once its point is eliminated, and returns its sightings' errors.
std::vector<double> add_information(const Bundle& bundle, const Track& track, const Point& point,
                                    std::deque<SightingCost>::const_iterator cost, Eigen::MatrixXd& information) {
  const Eigen::Index shared = std::ssize(bundle.model.shared), own = std::ssize(bundle.model.own),
                     count = std::ssize(track);
  Eigen::MatrixXd by_points(2 * count, 3), by_cameras = Eigen::MatrixXd::Zero(2 * count, shared + own * count);
  std::vector<Eigen::Index> columns(shared);
  std::iota(columns.begin(), columns.end(), 0);
  std::vector<double> errors;
  for (Eigen::Index i = 0; i < count; ++i, ++cost) {
    PointJacobian by_point;
    CameraJacobian by_camera;
    errors.push_back(cost->linearise(point.uvw.data(), &by_point, &by_camera).norm());
    const double weight = 1 / std::sqrt(1 + square(errors.back() / kRobustScale));
    if (i == 0 || track[i].view != track[i - 1].view) {
      for (Eigen::Index k = 0; k < own; ++k) columns.push_back(bundle.own_start(track[i].view) + k);
    }
    by_points.middleRows<2>(2 * i) = weight * by_point;
    by_cameras.block(2 * i, 0, 2, shared) = weight * by_camera.leftCols(shared);
    by_cameras.block(2 * i, std::ssize(columns) - own, 2, own) = weight * by_camera.rightCols(own);
  }
  const auto used = by_cameras.leftCols(std::ssize(columns));
  const Mat3 point_covariance = Mat3(by_points.transpose() * by_points).inverse();
  const Eigen::MatrixXd rest = used - by_points * (point_covariance * (by_points.transpose() * used));
  if (rest.allFinite()) information(columns, columns) += rest.transpose().lazyProduct(rest);
  return errors;
}

}  // namespace

StereoCameras Bundle::cameras(int view) const {
  StereoCameras result = survey.views[view].cameras;
  const auto poses = model.map_from_cameras(view, values.data(), &values[own_start(view)]);
  for (const int eye : {kLeft, kRight}) {
    result[eye].map_from_camera = poses[eye];
    if (model.first_lens_parameter) {
      result[eye].lens = changed_lens(result[eye].lens, &values[*model.first_lens_parameter + 2 * eye]);
    }
  }
  return result;
}

Adjustment adjust(Bundle& bundle) {
  CameraCache cache(bundle);
  Unknowns unknowns;
  for (const Track& track : bundle.tracks) unknowns.points.push_back(start_point(track, cache));
  for (std::size_t track = 0; track < bundle.tracks.size(); ++track) {
    for (const Sighting& sighting : bundle.tracks[track]) {
      unknowns.costs.emplace_back(bundle, cache, unknowns.points[track], sighting);
    }
  }
  Adjustment result;
  result.converged = solve(bundle, cache, unknowns);

  Eigen::MatrixXd information = Eigen::MatrixXd::Zero(bundle.values.size(), bundle.values.size());
  std::vector<std::vector<double>> errors;
  std::vector<double> ratios;
  auto cost = unknowns.costs.cbegin();
  for (std::size_t track = 0; track < bundle.tracks.size(); cost += std::ssize(bundle.tracks[track++])) {
    errors.push_back(add_information(bundle, bundle.tracks[track], unknowns.points[track], cost, information));
    // Against the median of chi-squared for the track's degrees of freedom (Wilson and Hilferty).
    const auto freedom = static_cast<double>(2 * errors.back().size() - 3);
    ratios.push_back(std::inner_product(errors.back().begin(), errors.back().end(), errors.back().begin(), 0.0) /
                     (freedom * std::pow(1 - 2 / (9 * freedom), 3)));
  }
  const double scale = std::max(std::sqrt(median(ratios)), 0.1);
  information /= square(scale * bundle.shared_error);
  for (const SumCost& prior : priors_of(bundle, {})) prior.add_to(information);
  result.covariance = information.llt().solve(Eigen::MatrixXd::Identity(information.rows(), information.cols()));
  bundle.noise_scale *= scale;

  std::vector<Track> kept;
  for (std::size_t track = 0; track < bundle.tracks.size(); ++track) {
    if (std::max(errors[track][kLeft], errors[track][kRight]) > kOutlier * scale) continue;
    kept.emplace_back();
    for (std::size_t i = 0; i < errors[track].size(); ++i) {
      if (errors[track][i] <= kOutlier * scale) kept.back().push_back(bundle.tracks[track][i]);
    }
  }
  bundle.tracks = std::move(kept);
  return result;
}

std::vector<double> transfer_errors(const std::vector<Track>& tracks, const std::vector<StereoCameras>& cameras) {
  std::vector<double> errors;
  for (const Track& track : tracks) {
    const StereoCameras& home = cameras[track[kLeft].view];
    const double nearness = inverse_range(track, home.left_from_right());
    for (std::size_t i = 2; i < track.size(); ++i) {
      const Camera& other = cameras[track[i].view][track[i].eye];
      const Pose other_from_home = other.map_from_camera.inverse() * home[kLeft].map_from_camera;
      const Vec3 expected = other_from_home.rotation * track[kLeft].bearing + nearness * other_from_home.translation;
      errors.push_back(angle_between(expected, track[i].bearing) * other.lens.focal_length());
    }
  }
  return errors;
}

}  // namespace shadowline
