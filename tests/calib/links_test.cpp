#include "tests/support/landing.h"

namespace shadowline {
namespace {

// Two labelled views of one place, the second through a lens that is `zoom` times as long.
Landing wide_and_zoomed(double zoom) {
  Scene scene = with_true_lenses(two_part_rings());
  scene.rings = {{radians(-30), 1}};
  scene.baseline = 0.1;
  scene.knock = 0;
  Landing wide(scene, 51);
  scene.field_of_view = 2 * std::atan(std::tan(scene.field_of_view / 2) / zoom);
  const Landing zoomed(scene, 51);
  View& added = wide.survey.views.emplace_back(zoomed.survey.views[0]);
  added.name = "zoomed";
  for (FrameFile& frame : added.frames) {
    wide.frames["zoomed " + frame.path] = zoomed.frames.at(frame.path);
    frame.path = "zoomed " + frame.path;
  }
  wide.survey.head.reset();
  return wide;
}

TEST(Links, TieViewsOfDifferentScale) {
  for (const double zoom : {1.7, 3.2}) {
    Landing landing = wide_and_zoomed(zoom);
    const Pose mislabelling{rotation_y(0.003), Vec3::Zero()};
    for (Camera& camera : landing.survey.views[1].cameras) {
      camera.map_from_camera.rotation = mislabelling.rotation * camera.map_from_camera.rotation;
    }
    const Calibration calibration = landing.calibrated();
    const auto pointing = [&](const char* name) {
      return calibration.views.at(name).cameras[kLeft].map_from_camera.rotation;
    };
    EXPECT_GT(calibration.views.at("zoomed").stereo_matches, 100) << zoom;
    EXPECT_GT(calibration.views.at("zoomed").neighbour_matches, 100) << zoom;
    EXPECT_LT(vector_from_rotation(pointing("zoomed") * pointing("r0s00").transpose()).norm(), 3e-4) << zoom;
  }
}

TEST(Links, NameAMissionViewThatOverlapsAnotherInVainButNotOneThatLiesApart) {
  Landing landing = wide_and_zoomed(3.2);
  View& zoomed = landing.survey.views[1];
  for (const FrameFile& frame : zoomed.frames) {
    cv::RNG(frame.path.size()).fill(landing.frames.at(frame.path).grey, cv::RNG::NORMAL, 40000, 250);
  }
  const auto names_it = testing::Contains(testing::ContainsRegex("no neighbouring view shares texture with .*zoomed"));
  EXPECT_THAT(landing.calibrated().warnings, names_it);
  for (Camera& camera : zoomed.cameras) {
    camera.map_from_camera = Pose{rotation_z(kPi), Vec3::Zero()} * camera.map_from_camera;
  }
  EXPECT_THAT(landing.calibrated().warnings, testing::Not(names_it));
}

}  // namespace
}  // namespace shadowline
