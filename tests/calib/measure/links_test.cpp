#include <opencv2/imgproc.hpp>

#include "tests/support/landing.h"

namespace shadowline {
namespace {

// Two labelled views of one pair of frames: all of it binned, and its middle at `zoom` times that scale.
Landing wide_and_zoomed(int zoom) {
  Scene scene = with_true_lenses(two_part_rings());
  scene.size = {1080, 810};
  scene.rings = {{radians(-30), 1}};
  scene.baseline = 0.1;
  scene.knock = 0;
  Landing landing(scene, 51);
  const View whole = landing.survey.views[0];
  const auto read_out = [&](const std::string& name, const cv::Rect& window, int binning) {
    View view = whole;
    view.name = name;
    for (const int eye : {kLeft, kRight}) {
      cv::Mat samples;
      cv::resize(landing.frames.at(whole.frames[eye].path).picture(window), samples, window.size() / binning, 0, 0,
                 cv::INTER_AREA);
      view.frames[eye].path = name + kEyeNames[eye];
      view.cameras[eye].lens = whole.cameras[eye].lens.read_out(window, binning);
      landing.frames[view.frames[eye].path] = frame_from_samples(samples, "");
    }
    return view;
  };
  landing.survey.views = {read_out("wide", {{}, scene.size}, zoom), read_out("zoomed", {340, 250, 400, 300}, 1)};
  landing.survey.head.reset();
  return landing;
}

TEST(Links, TieViewsOfDifferentScale) {
  for (const int zoom : {2, 3}) {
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
    EXPECT_LT(vector_from_rotation(pointing("zoomed") * pointing("wide").transpose()).norm(), 3e-4) << zoom;
  }
}

TEST(Links, NameAMissionViewThatOverlapsAnotherInVainButNotOneThatLiesApart) {
  Landing landing = wide_and_zoomed(3);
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
