#include "stereo/measure_points.h"

#include "core/error.h"
#include "stereo/view_matcher.h"

namespace shadowline {

std::vector<Vec3> measure_points(const std::array<cv::Mat, 2>& pair, const StereoCameras& cameras,
                                 double ground_height) {
  constexpr float kLargestSigma = 0.15F;
  std::array<Frame, 2> frames;
  for (const int eye : {kLeft, kRight}) {
    frames[eye] = {cv::Mat1w(cv::Mat1f(pair[eye]) * 257), pair[eye], cv::Mat1b::zeros(pair[eye].size())};
  }
  std::vector<Vec3> points;
  try {
    const DisparityView view = match_view(frames, cameras, {cameras[kLeft].map_from_camera, ground_height, {}}, {});
    const Pose map_from_rectified =
        cameras[kLeft].map_from_camera * Pose{view.rectification.left_from_rectified, Vec3::Zero()};
    for (int y = 0; y < view.map.sigma.rows; ++y) {
      for (int x = y % 2; x < view.map.sigma.cols; x += 2) {
        if (view.map.sigma(y, x) < kLargestSigma) {
          points.push_back(map_from_rectified * view.rectification.point({x, y}, view.map.disparity(y, x)));
        }
      }
    }
  } catch (const NoAnswer&) {
    points.clear();  // a look that shows nothing adds no obstacle
  }
  return points;
}

}  // namespace shadowline
