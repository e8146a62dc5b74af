#include "sim/mission/simulated_head.h"

#include <opencv2/imgproc.hpp>

#include "tests/support/scratch.h"

namespace shadowline {
namespace {

// The red of both eyes' frames of a plain. All heads have the same seed, and so the same exposures and pointing.
std::array<cv::Mat1f, 2> red_frames_with(const HeadWear& wear, double pan = 0) {
  const Lens lens{.size = {240, 160}, .fx = 200, .fy = 200, .cx = 119.5, .cy = 79.5};
  const StereoHead believed{.head = drawn_head(drawn_rig(0.3, 0), 1.5, Vec3::Zero(), Pose()), .lenses = {lens, lens}};
  const Landscape plain({.radius = 1, .relief = 0, .craters = 0, .rock_density = 0}, 1);
  const std::vector<PlacedObject> objects;
  const SceneColours colours;
  const cv::Rect whole({}, lens.size);
  const FramePair frames =
      SimulatedHead(believed, wear, 1)
          .photograph({plain, objects, colours}, Pose(), {pan, radians(-60)}, {.windows = {whole, whole}});
  std::array<cv::Mat1f, 2> reds;
  for (const int eye : {kLeft, kRight}) cv::extractChannel(cv::Mat3f(frames[eye]), reds[eye], 0);
  return reds;
}

double rms_between(const cv::Mat1f& a, const cv::Mat1f& b) { return cv::norm(a, b) / std::sqrt(a.total()); }

TEST(SimulatedHead, HasTheStatedNoiseAndBlursOnlyTheRightEye) {
  const auto clean = red_frames_with({.noise = 0});
  EXPECT_NEAR(rms_between(red_frames_with({.noise = 6})[kLeft], clean[kLeft]), 6, 0.2);
  const auto blurred = red_frames_with({.noise = 0, .blur = 2});
  EXPECT_EQ(rms_between(blurred[kLeft], clean[kLeft]), 0);
  EXPECT_GT(rms_between(blurred[kRight], clean[kRight]), 2);
}

TEST(SimulatedHead, DustStaysPutInEachEyesFrameAsTheHeadTurns) {
  const auto shaded = [](double pan, int eye) {
    return cv::Mat1b(red_frames_with({.noise = 0, .dust_spots = 5}, pan)[eye] <
                     red_frames_with({.noise = 0}, pan)[eye]);
  };
  const cv::Mat1b spots = shaded(0, kLeft);
  EXPECT_GT(cv::countNonZero(spots), 50);
  EXPECT_EQ(cv::countNonZero(spots != shaded(1, kLeft)), 0);
  EXPECT_GT(cv::countNonZero(spots != shaded(0, kRight)), 50);
}

TEST(SimulatedHead, AnErrorOfThePrincipalPointShiftsTheFrame) {
  const cv::Mat1f clean = red_frames_with({.noise = 0})[kLeft];
  const HeadWear wear{.lens_error = {.focal_length = 0, .principal_point = 5, .distortion = 0}, .noise = 0};
  double likeness = 0;
  const cv::Point2d shift = cv::phaseCorrelate(clean, red_frames_with(wear)[kLeft], cv::noArray(), &likeness);
  EXPECT_GT(likeness, 0.5);
  EXPECT_GT(cv::norm(shift), 1);
  EXPECT_LT(cv::norm(shift), 20);
}

}  // namespace
}  // namespace shadowline
