#include "calib/adjustment/normal_equations.h"

#include <numeric>

#include "core/parallel.h"

namespace shadowline {
namespace {

// The frame is split into so many regions each way, and the views into at most so many groups. Both are few enough
// that neighbouring matches fall together, and enough to give a scatter.
constexpr int kRegionsEachWay = 4;
constexpr int kMostViewGroups = 32;

int region_of(const Vec2& pixel, cv::Size frame) {
  const auto band = [](double place, int length) {
    return std::clamp(static_cast<int>(place * kRegionsEachWay / length), 0, kRegionsEachWay - 1);
  };
  return band(pixel.y(), frame.height) * kRegionsEachWay + band(pixel.x(), frame.width);
}

// The sums over the tracks of one view, on the few parameters that they touch.
struct ViewSums {
  std::vector<Eigen::Index> indices;
  Eigen::MatrixXd information;
  Eigen::MatrixXd gradient_by_region;
};

ViewSums sum_tracks(const Bundle& bundle, const Reprojections& reprojections, double error_scale,
                    const std::vector<std::size_t>& tracks) {
  const Eigen::Index shared = std::ssize(bundle.model.shared);
  const Eigen::Index own = std::ssize(bundle.model.own);
  ViewSums sums{std::vector<Eigen::Index>(shared), {}, {}};
  std::iota(sums.indices.begin(), sums.indices.end(), 0);
  std::map<int, Eigen::Index> own_column;
  Eigen::Index rows = 0;
  for (const std::size_t track : tracks) {
    for (const Sighting& sighting : bundle.tracks[track]) {
      rows += 2;
      if (!own_column.emplace(sighting.view, std::ssize(sums.indices)).second) continue;
      for (Eigen::Index i = 0; i < own; ++i) sums.indices.push_back(bundle.own_start(sighting.view) + i);
    }
  }
  const Eigen::Index columns = std::ssize(sums.indices);
  using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  RowMajor jacobian = RowMajor::Zero(rows, columns);
  sums.gradient_by_region.setZero(columns, square(kRegionsEachWay));
  Eigen::Index first_row = 0;
  for (const std::size_t index : tracks) {
    const Track& track = bundle.tracks[index];
    auto by_cameras = jacobian.middleRows(first_row, 2 * std::ssize(track));
    first_row += by_cameras.rows();
    Eigen::MatrixX3d by_points(by_cameras.rows(), 3);
    Eigen::VectorXd residuals(by_cameras.rows());
    int fitting = 0;
    for (Eigen::Index i = 0; i < std::ssize(track); ++i) {
      const Reprojection& error = reprojections.of(index)[i];
      PointJacobian by_point;
      CameraJacobian by_camera;
      const Vec2 residual = error.residual(error.point->uvw.data(), &by_point, &by_camera);
      const Vec2 in_sigmas = residual / error_scale;
      const double weight = in_sigmas.norm() > kOutlier ? 0 : std::sqrt(robust_weight(in_sigmas)) / error_scale;
      if (weight > 0) ++fitting;
      residuals.segment<2>(2 * i) = weight * residual;
      by_points.middleRows<2>(2 * i) = weight * by_point;
      by_cameras.block(2 * i, 0, 2, shared) = weight * by_camera.leftCols(shared);
      by_cameras.block(2 * i, own_column.at(track[i].view), 2, own) = weight * by_camera.rightCols(own);
    }
    // What the point can take up says nothing of the cameras.
    const Mat3 point_covariance = Mat3(by_points.transpose().lazyProduct(by_points)).inverse();
    const Eigen::Matrix3Xd taken_up = point_covariance * by_points.transpose().lazyProduct(by_cameras).eval();
    by_cameras -= by_points.lazyProduct(taken_up);
    if (fitting < 2 || !by_cameras.allFinite() || !residuals.allFinite()) {
      by_cameras.setZero();
      continue;
    }
    const int region = region_of(track[kLeft].pixel, bundle.survey.views[track[kLeft].view].cameras[kLeft].lens.size);
    sums.gradient_by_region.col(region) += by_cameras.transpose().lazyProduct(residuals);
  }
  sums.information.setZero(columns, columns);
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
  NormalEquations equations{bundle.values, Eigen::MatrixXd::Zero(size, size), Eigen::MatrixXd::Zero(size, groups),
                            Eigen::MatrixXd::Zero(size, square(kRegionsEachWay))};
  parallel_in_order(bundle.view_count(), [&](int view) {
    return [&equations, group = view * groups / bundle.view_count(),
            sums = sum_tracks(bundle, reprojections, error_scale, tracks_of_view[view])] {
      equations.information(sums.indices, sums.indices) += sums.information;
      equations.gradient_by_view(sums.indices, group) += sums.gradient_by_region.rowwise().sum();
      equations.gradient_by_region(sums.indices, Eigen::all) += sums.gradient_by_region;
    };
  });
  return equations;
}

}  // namespace shadowline
