#include "calib/stereo_pair.h"

#include <opencv2/calib3d.hpp>

#include "calib/patch.h"
#include "core/least_squares.h"

namespace shadowline {
namespace {

constexpr double kEpipolarPixels = 1.5;

int count_fitting(const std::vector<Track>& tracks, const Pose& rig, double focal_length) {
  return static_cast<int>(std::count_if(tracks.begin(), tracks.end(),
                                        [&](const Track& track) { return fits_rig(track, rig, focal_length); }));
}

std::optional<Pose> rig_from_essential(const std::vector<Track>& tracks, const Pose& drawn, double focal_length) {
  std::array<std::vector<cv::Point2d>, 2> points;
  for (const Track& track : tracks) {
    if (std::min(track[kLeft].bearing.z(), track[kRight].bearing.z()) < 0.3) continue;
    for (const int eye : {kLeft, kRight}) {
      const Vec2 ideal = track[eye].bearing.hnormalized();
      points[eye].emplace_back(ideal.x(), ideal.y());
    }
  }
  if (points[kLeft].size() < 8) return {};
  // OpenCV's RANSAC starts from one fixed seed. With the right eye first, the result is left_from_right.
  const cv::Mat essential =
      cv::findEssentialMat(points[kRight], points[kLeft], cv::Matx33d::eye(), cv::RANSAC, 0.9999, 0.7 / focal_length);
  if (essential.rows != 3) return {};
  cv::Matx33d first, second;
  cv::Vec3d direction;
  cv::decomposeEssentialMat(essential, first, second, direction);
  const Mat3 a = Mat3(first.val).transpose(), b = Mat3(second.val).transpose();
  const Vec3 baseline = Vec3(direction.val) * drawn.translation.norm();
  return Pose{(a - drawn.rotation).norm() < (b - drawn.rotation).norm() ? a : b,
              baseline.dot(drawn.translation) > 0 ? baseline : Vec3(-baseline)};
}

}  // namespace

PairMatches match_corners(const PyramidPair& pair, const PairSearch& search) {
  const Pyramid &left = pair[search.swap_frames ? kRight : kLeft], &right = pair[search.swap_frames ? kLeft : kRight];
  const Lens& left_lens = search.cameras[kLeft].lens;
  const Field right_field(search.cameras[kRight].lens);
  const Pose right_from_left = search.cameras.left_from_right().inverse();
  Plane ground = search.ground_in_map.transformed(search.cameras[kLeft].map_from_camera.inverse());
  ground.offset = std::min(ground.offset, -2 * right_from_left.translation.norm());
  const Vec2 slack = Vec2::Constant(search.tolerance * left_lens.focal_length() + 2);

  const std::vector<Vec2> corners = spread_corners(left, search.corners);
  PairMatches result{{}, static_cast<int>(corners.size())};
  for (const Vec2& corner : corners) {
    const auto ray = left_lens.unproject(corner);
    const auto warp = predict_warp(left_lens, right_field, right_from_left, corner, ground);
    if (!ray || !warp) continue;
    // Along the epipolar curve, from infinity to half the distance of the expected ground or a hill before it.
    const double nearest = 2 * std::max(ground.inverse_range(ray->direction), -0.2 / ground.offset);
    Eigen::AlignedBox2d area;
    for (int step = 0; step <= 6; ++step) {
      const auto pixel = right_field.project(right_from_left.rotation * ray->direction +
                                             nearest * step / 6 * right_from_left.translation);
      if (pixel) area.extend(*pixel - slack).extend(*pixel + slack);
    }
    const auto match = find_patch(left, right, corner, *warp, area);
    const auto right_ray = match ? right_field.lens().unproject(match->pixel) : std::nullopt;
    if (!right_ray) continue;
    // Both frames' noise is in the match, half from each.
    result.tracks.push_back({{search.view, kLeft, corner, match->covariance / 2, ray->direction},
                             {search.view, kRight, match->pixel, match->covariance / 2, right_ray->direction}});
  }
  return result;
}

Pose changed_rig(const Pose& left_from_right, const double* change) {
  return {left_from_right.rotation * rotation_from_vector(Vec3(change)),
          rotation_from_vector({0, -change[4], change[3]}) * left_from_right.translation};
}

bool fits_rig(const Track& track, const Pose& left_from_right, double focal_length) {
  // Epipolar distances tell the angle between the eyes only roughly, so far ground may come out a little beyond
  // infinity.
  return std::abs(epipolar_error(track, left_from_right)) * focal_length < kEpipolarPixels &&
         inverse_range(track, left_from_right) * left_from_right.translation.norm() > -0.01;
}

Pose refine_rig(const std::vector<Track>& tracks, const Pose& start, double focal_length, bool labelled) {
  const std::size_t stride = tracks.size() / 3000 + 1, count = tracks.size() / stride;
  Pose rig = start;
  // A wide threshold first, so that a start some pixels off still feels the inliers.
  for (const double threshold : {8.0, 2.0, 0.5}) {
    const Eigen::VectorXd change =
        minimise(5, static_cast<int>(count) + 5, [&](const double* parameters, double* residuals) {
          const Pose tried = changed_rig(rig, parameters);
          for (std::size_t i = 0; i < count; ++i) {
            residuals[i] = bounded(epipolar_error(tracks[i * stride], tried) * focal_length / threshold);
          }
          for (std::size_t i = 0; i < 5; ++i) {
            residuals[count + i] = parameters[i] / (labelled && i != 0 && i != 2 ? 1e-7 : 0.1);
          }
        });
    rig = changed_rig(rig, change.data());
  }
  return rig;
}

RigEstimate estimate_rig(const std::vector<Track>& tracks, const Pose& drawn, double focal_length) {
  RigEstimate best{drawn, 0};
  const auto essential = rig_from_essential(tracks, drawn, focal_length);
  if (!essential) return best;
  for (const Pose& start : {*essential, Pose{essential->rotation, drawn.translation}, drawn}) {
    const Pose rig = refine_rig(tracks, start, focal_length, false);
    const bool plausible = angle_between(rig.translation, drawn.translation) < radians(20) &&
                           vector_from_rotation(drawn.rotation.transpose() * rig.rotation).norm() < radians(20);
    const int inliers = count_fitting(tracks, rig, focal_length);
    if (plausible && inliers > best.inliers) best = {rig, inliers};
  }
  return best;
}

}  // namespace shadowline
