#include "stereo/view_matcher.h"
#include "io/images/frame_file.h"
#include "sim/render.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

struct MatchedPlain {
  DisparityView view;
  Pose map_from_rectified;

  // The ground is the plane z = 0.
  std::vector<double> height_errors(double within) const {
    std::vector<double> errors;
    for (int y = 0; y < view.map.reason.rows; y += 3) {
      for (int x = 0; x < view.map.reason.cols; x += 3) {
        const Vec3 point = map_from_rectified * view.rectification.point({x, y}, view.map.disparity(y, x));
        if (point.norm() < within) errors.push_back(std::abs(point.z()));
      }
    }
    return errors;
  }
};

MatchedPlain match_plain(const Lens& lens, double toe_in, double tilt, const std::vector<Box3>& vehicle = {}) {
  const Landscape plain({.radius = 2, .relief = 0, .craters = 0, .rock_density = 0}, 1);
  const auto poses =
      drawn_head(drawn_rig(0.3, radians(toe_in)), 1.5, Vec3::Zero(), Pose()).map_from_cameras(0, radians(tilt));
  const Renderer renderer(lens);
  const auto frame = [&](int eye) { return frame_from_samples(renderer.render(plain, poses[eye], {}, eye), ""); };
  const DisparityView view = match_view(
      {frame(kLeft), frame(kRight)}, {{{{lens, poses[kLeft]}, {lens, poses[kRight]}}}}, {poses[kLeft], 0, vehicle}, {});
  return {view, poses[kLeft] * Pose{view.rectification.left_from_rectified, Vec3::Zero()}};
}

TEST(ViewMatcher, MeasuresAPlaneThroughToedInFisheyeAndOffCentreLenses) {
  const cv::Size size(320, 240);
  const std::array<std::pair<Lens, double>, 3> rigs = {
      {{{LensModel::kPinhole, size, 700, 700, 160, 120}, 4},
       {{LensModel::kFisheye, size, 150, 150, 160, 120}, 0},
       {{LensModel::kPinhole, size, 500, 500, 330, -5, 0, {-0.1}}, 0}}};
  for (const auto& [lens, toe_in] : rigs) {
    const std::vector<double> errors = match_plain(lens, toe_in, -45).height_errors(3);
    EXPECT_GT(errors.size(), 0.5 * size.area() / 9) << lens.fx;
    // What a tenth of a pixel of disparity is worth, 1.5 m below the cameras and 2.2 m from them.
    EXPECT_LT(median(errors), 0.1 * 1.5 * 2.2 / (lens.fx * 0.3)) << lens.fx;
  }
}

TEST(ViewMatcher, MakesNoTerrainOfSkyOrVehicle) {
  const MatchedPlain matched = match_plain({LensModel::kPinhole, {320, 240}, 250, 250, 160, 120}, 0, -10,
                                           {{Vec3(2.4, -0.5, -0.1), Vec3(3.2, 0.5, 0.1)}});
  const auto reason_at = [&](const Vec3& point) {
    const Vec2 pixel = matched.view.rectification.left_pixel(matched.map_from_rectified.inverse() * point);
    return matched.view.map.reason(cvRound(pixel.y()), cvRound(pixel.x()));
  };
  EXPECT_EQ(reason_at({10, 0, 3}), kSky);
  EXPECT_EQ(reason_at({2.8, 0, 0}), kVehicle);
  EXPECT_EQ(reason_at({4.5, 0, 0}), kMatched);
}

}  // namespace

}  // namespace shadowline
