#include "stereo/measure_points.h"

#include "core/error.h"
#include "stereo/view_matcher.h"

namespace shadowline {
namespace {

Frame frame_from_bytes(const cv::Mat& image) {
  // Takes 255 to 65535.
  constexpr double kEightToSixteenBits = 257;
  return {.grey = cv::Mat1w(cv::Mat1f(image) * kEightToSixteenBits),
          .picture = image,
          .unusable = cv::Mat1b::zeros(image.size())};
}

// Returns the points of the precise matches, from every other pixel as on a chessboard.
std::vector<Vec3> precise_points(const DisparityView& view, const Pose& map_from_left) {
  // In pixels. It is stricter than the DEM's limit, since no other view outvotes a wrong point.
  constexpr float kLargestSigma = 0.15F;
  const Pose map_from_rectified = map_from_left * Pose{view.rectification.left_from_rectified, Vec3::Zero()};
  std::vector<Vec3> points;
  for (int y = 0; y < view.map.sigma.rows; ++y) {
    for (int x = y % 2; x < view.map.sigma.cols; x += 2) {
      if (view.map.sigma(y, x) < kLargestSigma) {
        points.push_back(map_from_rectified * view.rectification.point({x, y}, view.map.disparity(y, x)));
      }
    }
  }
  return points;
}

}  // namespace

std::vector<Vec3> measure_points(const std::array<cv::Mat, 2>& pair, const StereoCameras& cameras,
                                 double ground_height) {
  ensure(pair[kLeft].channels() == 1 && pair[kRight].channels() == 1, "both frames are grey");
  const Pose& map_from_left = cameras[kLeft].map_from_camera;
  // The map stands in for the vehicle's frame, of which only the vertical matters when there are no boxes.
  const Surroundings surroundings{.vehicle_from_left = map_from_left, .ground_height = ground_height};
  try {
    const DisparityView view =
        match_view({frame_from_bytes(pair[kLeft]), frame_from_bytes(pair[kRight])}, cameras, surroundings, {});
    return precise_points(view, map_from_left);
  } catch (const NoAnswer&) {
    return {};
  }
}

}  // namespace shadowline
