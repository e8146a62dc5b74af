#include "calib/adjustment/normal_equations.h"

#include <numeric>

#include "calib/adjustment/frame_grid.h"
#include "core/parallel.h"

namespace shadowline {
namespace {

// The frame is split into so many regions each way, and the views into at most so many groups. Both are few enough
// that neighbouring matches fall together, and enough to give a scatter.
constexpr int kRegionsEachWay = 4;
constexpr int kRegions = kRegionsEachWay * kRegionsEachWay;
constexpr int kMostViewGroups = 32;

using ViewJacobian = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// The Jacobian of one view's tracks has columns only for the values that they touch: the shared ones, and then the own
// ones of each view that sees them.
struct JacobianLayout {
  // For each column, its place in `Bundle::values`.
  std::vector<Eigen::Index> indices;
  std::map<int, Eigen::Index> first_column_of_view;
  Eigen::Index rows = 0;
};

JacobianLayout layout_for(const Bundle& bundle, const std::vector<std::size_t>& tracks) {
  JacobianLayout layout;
  layout.indices.resize(bundle.shared_count());
  std::iota(layout.indices.begin(), layout.indices.end(), 0);
  for (const std::size_t track : tracks) {
    for (const Sighting& sighting : bundle.tracks[track]) {
      layout.rows += 2;
      if (layout.first_column_of_view.contains(sighting.view)) continue;
      layout.first_column_of_view[sighting.view] = std::ssize(layout.indices);
      for (Eigen::Index i = 0; i < bundle.own_count(); ++i) {
        layout.indices.push_back(bundle.own_start(sighting.view) + i);
      }
    }
  }
  return layout;
}

// Fills `by_cameras` with a track's weighted derivatives, with its point eliminated, and returns its weighted
// residuals. Empty if too few of its sightings fit to place the point.
std::optional<Eigen::VectorXd> linearise_track(const Bundle& bundle, const Track& track,
                                               std::span<const Reprojection> errors, double error_scale,
                                               const JacobianLayout& layout, ViewJacobian::RowsBlockXpr& by_cameras) {
  const Eigen::Index shared = bundle.shared_count();
  const Eigen::Index own = bundle.own_count();
  Eigen::MatrixX3d by_points(by_cameras.rows(), 3);
  Eigen::VectorXd residuals(by_cameras.rows());
  int inliers = 0;
  for (Eigen::Index i = 0; i < std::ssize(track); ++i) {
    const Reprojection& error = errors[i];
    PointJacobian by_point;
    CameraJacobian by_camera;
    const Vec2 residual = error.residual(error.point->uvw.data(), &by_point, &by_camera);
    const Vec2 in_sigmas = residual / error_scale;
    const double weight = in_sigmas.norm() > kOutlierSigmas ? 0 : std::sqrt(robust_weight(in_sigmas)) / error_scale;
    if (weight > 0) ++inliers;
    residuals.segment<2>(2 * i) = weight * residual;
    by_points.middleRows<2>(2 * i) = weight * by_point;
    by_cameras.block(2 * i, 0, 2, shared) = weight * by_camera.leftCols(shared);
    by_cameras.block(2 * i, layout.first_column_of_view.at(track[i].view), 2, own) = weight * by_camera.rightCols(own);
  }
  // What moving the point can absorb says nothing of the cameras. With P and C the derivatives by the point and by the
  // cameras, C becomes C - P (PᵀP)⁻¹ PᵀC, whose square is the Schur complement.
  const Mat3 point_covariance = Mat3(by_points.transpose().lazyProduct(by_points)).inverse();
  // Row by row, since a row is long and lies together in memory.
  Eigen::Matrix<double, 3, Eigen::Dynamic, Eigen::RowMajor> absorbed = Eigen::Matrix3Xd::Zero(3, by_cameras.cols());
  for (Eigen::Index row = 0; row < by_cameras.rows(); ++row) {
    const Vec3 move = point_covariance * by_points.row(row).transpose();
    for (int axis = 0; axis < 3; ++axis) absorbed.row(axis) += move[axis] * by_cameras.row(row);
  }
  for (Eigen::Index row = 0; row < by_cameras.rows(); ++row) {
    by_cameras.row(row) -=
        by_points(row, 0) * absorbed.row(0) + by_points(row, 1) * absorbed.row(1) + by_points(row, 2) * absorbed.row(2);
  }
  if (inliers < 2 || !std::isfinite(by_cameras.sum() + residuals.sum())) return {};
  return residuals;
}

// The sums over the tracks of one view, on the values at `indices`.
struct ViewSums {
  std::vector<Eigen::Index> indices;
  Eigen::MatrixXd information;
  Eigen::MatrixXd gradient_by_region;
};

ViewSums sum_tracks(const Bundle& bundle, const Reprojections& reprojections, double error_scale,
                    const std::vector<std::size_t>& tracks) {
  const JacobianLayout layout = layout_for(bundle, tracks);
  const Eigen::Index columns = std::ssize(layout.indices);
  ViewJacobian jacobian = ViewJacobian::Zero(layout.rows, columns);
  ViewSums sums{.indices = layout.indices,
                .information = Eigen::MatrixXd::Zero(columns, columns),
                .gradient_by_region = Eigen::MatrixXd::Zero(columns, kRegions)};
  Eigen::Index first_row = 0;
  for (const std::size_t index : tracks) {
    const Track& track = bundle.tracks[index];
    ViewJacobian::RowsBlockXpr by_cameras = jacobian.middleRows(first_row, 2 * std::ssize(track));
    first_row += by_cameras.rows();
    const auto residuals = linearise_track(bundle, track, reprojections.of(index), error_scale, layout, by_cameras);
    if (!residuals) {
      by_cameras.setZero();
      continue;
    }
    const cv::Size frame = bundle.survey.views[track[kLeft].view].cameras[kLeft].lens.size;
    const int region = frame_cell_of(track[kLeft].pixel, frame, {kRegionsEachWay, kRegionsEachWay});
    sums.gradient_by_region.col(region) += by_cameras.transpose().lazyProduct(*residuals);
  }
  sums.information.selfadjointView<Eigen::Lower>().rankUpdate(jacobian.transpose());
  sums.information = sums.information.selfadjointView<Eigen::Lower>();
  return sums;
}

}  // namespace

NormalEquations normal_equations(const Bundle& bundle, const Reprojections& reprojections, double error_scale) {
  std::vector<std::vector<std::size_t>> tracks_of_view(bundle.view_count());
  for (std::size_t track = 0; track < bundle.tracks.size(); ++track) {
    tracks_of_view[bundle.tracks[track][kLeft].view].push_back(track);
  }
  const Eigen::Index size = bundle.values.size();
  const int groups = std::min(bundle.view_count(), kMostViewGroups);
  NormalEquations equations{.values = bundle.values,
                            .information = Eigen::MatrixXd::Zero(size, size),
                            .gradient_by_view = Eigen::MatrixXd::Zero(size, groups),
                            .gradient_by_region = Eigen::MatrixXd::Zero(size, kRegions)};
  parallel_in_order(bundle.view_count(), [&](int view) {
    const int group = view * groups / bundle.view_count();
    return [&equations, group, sums = sum_tracks(bundle, reprojections, error_scale, tracks_of_view[view])] {
      equations.information(sums.indices, sums.indices) += sums.information;
      equations.gradient_by_view(sums.indices, group) += sums.gradient_by_region.rowwise().sum();
      equations.gradient_by_region(sums.indices, Eigen::all) += sums.gradient_by_region;
    };
  });
  return equations;
}

}  // namespace shadowline
