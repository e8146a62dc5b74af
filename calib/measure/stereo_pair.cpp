#include "calib/measure/stereo_pair.h"

#include "calib/matching/patch.h"
#include "calib/matching/reduced_frame.h"

namespace shadowline {
namespace {

// The expected ground in the left camera's frame. Its offset is minus the camera's height.
Plane ground_in_left(const PairSearch& search, double baseline) {
  // Nearer ground would look too different to the two eyes, so a wrongly stated height is raised to this.
  constexpr double kLeastHeightInBaselines = 2;
  Plane ground = search.ground_in_map.transformed(search.cameras[kLeft].map_from_camera.inverse());
  ground.offset = std::min(ground.offset, -kLeastHeightInBaselines * baseline);
  return ground;
}

// 1 / the least distance at which to look for what lies along `bearing`. Looking nearer costs time and false matches.
double largest_inverse_range(const Plane& ground, const Vec3& bearing) {
  // A rock or a slope may stand at half the expected distance.
  constexpr double kNearnessFactor = 2;
  // Towards and above the horizon, a hill is expected five camera heights away.
  constexpr double kHeightOverHillRange = 0.2;
  return kNearnessFactor * std::max(ground.inverse_range(bearing), -kHeightOverHillRange / ground.offset);
}

// The box around the epipolar curve of a left bearing, from infinity to 1 / `nearest`, widened by `slack` pixels.
Eigen::AlignedBox2d epipolar_area(const Field& right_field, const Pose& right_from_left, const Vec3& bearing,
                                  double nearest, const Vec2& slack) {
  // Distortion bends the curve only gently, so a few points bound it.
  constexpr int kCurveSegments = 6;
  Eigen::AlignedBox2d area;
  for (int step = 0; step <= kCurveSegments; ++step) {
    const double nearness = nearest * step / kCurveSegments;
    const auto pixel = right_field.project(right_from_left.rotation * bearing + nearness * right_from_left.translation);
    if (pixel) area.extend(*pixel - slack).extend(*pixel + slack);
  }
  return area;
}

}  // namespace

PairMatches match_corners(const PyramidPair& pair, const PairSearch& search) {
  // One pixel of the half-size level, which is the finest at which a search starts.
  constexpr double kLeastSlackPixels = 2;
  const double focal_length = search.cameras.focal_length();
  const ReducedFrame left =
      reduced_to(pair[search.swap_frames ? kRight : kLeft], search.cameras[kLeft].lens, focal_length);
  const ReducedFrame right =
      reduced_to(pair[search.swap_frames ? kLeft : kRight], search.cameras[kRight].lens, focal_length);
  const Lens& left_lens = left.lens;
  const Field right_field(right.lens);
  const Pose right_from_left = search.cameras.left_from_right().inverse();
  const Plane ground = ground_in_left(search, right_from_left.translation.norm());
  const Vec2 slack = Vec2::Constant(search.tolerance * left_lens.focal_length() + kLeastSlackPixels);

  const std::vector<Vec2> corners = spread_corners(left.pyramid, search.corners);
  PairMatches result{.corners = static_cast<int>(corners.size())};
  for (const Vec2& corner : corners) {
    const auto left_ray = left_lens.unproject(corner);
    const auto warp = predict_warp(left_lens, right_field, right_from_left, corner, ground);
    if (!left_ray || !warp) continue;
    const double nearest = largest_inverse_range(ground, left_ray->direction);
    const Eigen::AlignedBox2d area = epipolar_area(right_field, right_from_left, left_ray->direction, nearest, slack);
    const auto match = find_patch(left.pyramid, right.pyramid, corner, *warp, area);
    if (!match) continue;
    const auto right_ray = right_field.lens().unproject(match->pixel);
    if (!right_ray) continue;
    // Both frames' noise is in the match, half from each.
    const Mat2 covariance = match->covariance / 2;
    result.tracks.push_back(
        {{search.view, kLeft, left.reduction * corner, square(left.reduction) * covariance, left_ray->direction},
         {search.view, kRight, right.reduction * match->pixel, square(right.reduction) * covariance,
          right_ray->direction}});
  }
  return result;
}

StereoCameras with_rig(StereoCameras cameras, const Pose& left_from_right) {
  cameras[kRight].map_from_camera = cameras[kLeft].map_from_camera * left_from_right;
  return cameras;
}

StereoCameras aimed_cameras(const Head& head, const View& view, double pan, double tilt) {
  StereoCameras cameras = view.cameras;
  const std::array<Pose, 2> poses = head.map_from_cameras(pan, tilt);
  for (const int eye : {kLeft, kRight}) cameras[eye].map_from_camera = poses[eye];
  return cameras;
}

}  // namespace shadowline
