#include <opencv2/imgproc.hpp>

#include "robot/navigation/silhouette.h"
#include "tests/support/rover_scene.h"

namespace shadowline {
namespace {

TEST(Locate, IsAccurateAtThreeAndSixMetresWithAnHonestCovariance) {
  constexpr int kFixes = 10;
  RoverScene scene;
  Random random(1);
  // For each degree of freedom, over both ranges.
  double chi_squared = 0;
  for (const auto& [range, limit] : {std::pair(3, 0.01), std::pair(6, 0.05)}) {
    double position_mean_square = 0;
    double heading_mean_square = 0;
    for (int i = 0; i < kFixes; ++i) {
      scene.place(range, random);
      const Fix fix = locate_by_markers(scene.frames(random), scene.rover, scene.viewing).value();
      const Vec6 error = scene.error_of(fix);
      position_mean_square += error.head<3>().squaredNorm() / kFixes;
      heading_mean_square += square(error[5]) / kFixes;
      chi_squared += error.dot(fix.covariance.inverse() * error) / (6 * 2 * kFixes);
    }
    EXPECT_LT(std::sqrt(position_mean_square), limit);
    EXPECT_LT(std::sqrt(heading_mean_square), radians(2));
  }
  EXPECT_NEAR(chi_squared, 1, 0.6);
}

TEST(Locate, ToleratesAChangeOfLightAReflectionBloomingAndAHiddenMarker) {
  RoverScene scene;
  Random random(2);
  scene.place(3, random);
  const std::vector<Vec3>& markers = scene.rover.markers;
  const std::map<std::string, RoverScene::Disturbance> troubles = {
      {"light", [](int, int lit, cv::Mat1f& light) { light *= 1 + 0.06 * lit; }},
      {"reflection",
       [&](int eye, int lit, cv::Mat1f& light) {
         if (lit == 2) scene.shine(eye, markers[1] + Vec3(0.05, -0.06, -0.02), light, 2);
       }},
      {"blooming",
       [&](int eye, int lit, cv::Mat1f& light) {
         if (lit == 0) return;
         cv::Mat1f glow = cv::Mat1f::zeros(light.size());
         scene.shine(eye, markers[lit - 1], glow, 300);
         cv::GaussianBlur(glow, glow, {}, 3);
         light += glow;
       }},
      {"hidden", [&](int eye, int lit, cv::Mat1f& light) {
         if (lit == 3) scene.shine(eye, markers[2], light, -1);
       }}};
  for (const auto& [name, trouble] : troubles) {
    const auto fix = locate_by_markers(scene.frames(random, trouble), scene.rover, scene.viewing);
    ASSERT_TRUE(fix) << name;
    EXPECT_LT(scene.error_of(*fix).head<3>().norm(), 0.02) << name;
    EXPECT_LT(std::abs(scene.error_of(*fix)[5]), radians(2)) << name;
    EXPECT_EQ(fix->markers.size(), name == "hidden" ? 3U : 4U) << name;
  }
}

TEST(Locate, TheInclinometerAndTheGroundNarrowTheFixAndLessenItsError) {
  constexpr int kFixes = 10;
  const FormulaGround ground(level);
  RoverScene scene;
  Random random(3);
  Vec6 free_squares = Vec6::Zero();
  Vec6 held_squares = Vec6::Zero();
  for (int i = 0; i < kFixes; ++i) {
    scene.place(6, random);
    const MarkerFrames frames = scene.frames(random);
    Viewing constrained = scene.viewing;
    constrained.ground = &ground;
    constrained.on_ground = true;
    constrained.inclinometer = scene.truth.segment<2>(3);
    const Fix free = locate_by_markers(frames, scene.rover, scene.viewing).value();
    const Fix held = locate_by_markers(frames, scene.rover, constrained).value();
    // The height, the roll and the pitch.
    for (const int part : {2, 3, 4}) {
      EXPECT_LT(held.covariance(part, part), free.covariance(part, part));
      EXPECT_LT(std::abs(scene.error_of(held)[part]), 3.5 * std::sqrt(held.covariance(part, part)));
    }
    free_squares += scene.error_of(free).cwiseAbs2();
    held_squares += scene.error_of(held).cwiseAbs2();
  }
  for (const int part : {2, 3, 4}) EXPECT_LT(held_squares[part], free_squares[part]) << part;
}

TEST(Locate, FallsBackOnTheSilhouetteAndGivesNoPoseForNothing) {
  RoverScene scene;
  Random random(4);
  scene.place(18, random);
  const MarkerFrames far = scene.frames(random);
  EXPECT_FALSE(locate_by_markers(far, scene.rover, scene.viewing));
  scene.look(/*with_rover=*/false);
  const MarkerFrames empty = scene.frames(random);
  const FramePair before = {empty[kLeft][0], empty[kRight][0]};
  const FramePair after = {far[kLeft][0], far[kRight][0]};
  const Fix fix = locate_by_silhouette(before, after, scene.rover, scene.viewing).value();
  EXPECT_LT(scene.error_of(fix).head<2>().norm(),
            std::min(3 * std::sqrt(fix.covariance(0, 0) + fix.covariance(1, 1)), 1.0));
  EXPECT_LT((find_motion(before, after, scene.viewing).value() - scene.truth.head<3>()).norm(), 1.5);
  EXPECT_FALSE(locate_by_silhouette(before, {empty[kLeft][1], empty[kRight][1]}, scene.rover, scene.viewing));
}

}  // namespace
}  // namespace shadowline
