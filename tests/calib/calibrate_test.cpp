
#include "calib/calibrate.h"
#include "calib/rig_model.h"
#include "io/calibration_file.h"
#include "io/frame_file.h"
#include "sim/site.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

Scene two_part_rings() {
  return {.landscape = {.radius = 5, .craters = 1},
          .size = {400, 300},
          .rings = {{radians(-28), 4, radians(35)}, {radians(-52), 4, radians(35)}}};
}

// A simulated head with its frames, which a test may misfile.
struct Landing {
  Landing(const Scene& scene, std::uint64_t seed) : site(scene, seed), survey(site.survey()) {
    std::vector<Frame> rendered(2 * survey.views.size());
    parallel_for(static_cast<int>(rendered.size()),
                 [&](int index) { rendered[index] = frame_from_samples(site.render(index / 2, index % 2), ""); });
    for (std::size_t i = 0; i < rendered.size(); ++i) frames[survey.views[i / 2].frames[i % 2].path] = rendered[i];
  }

  void list_at(View& view, double pan, double tilt) const {
    view.pan = pan;
    view.tilt = tilt;
    for (const int eye : {kLeft, kRight}) {
      view.cameras[eye].map_from_camera = survey.head->map_from_cameras(pan, tilt)[eye];
    }
  }

  Calibration calibrated(const CalibrationOptions& options = {}) const {
    return calibrate(
        survey,
        [&](const View& view) {
          return std::array{frames.at(view.frames[kLeft].path), frames.at(view.frames[kRight].path)};
        },
        options);
  }

  // Root mean squares: the stereo rotation, the baseline's direction and the pointing in milliradians, the centre in
  // millimetres.
  Eigen::Array4d errors(const Calibration& calibration) const {
    Eigen::Array4d sum = Eigen::Array4d::Zero();
    for (const auto& [name, view] : calibration.views) {
      const StereoCameras& truth = site.truth().views.at(name).cameras;
      const Pose left = truth[kLeft].map_from_camera.inverse() * view.cameras[kLeft].map_from_camera,
                 rig = view.cameras.left_from_right();
      sum += Eigen::Array4d(vector_from_rotation(truth.left_from_right().rotation.transpose() * rig.rotation).norm(),
                            angle_between(truth.left_from_right().translation, rig.translation),
                            vector_from_rotation(left.rotation).norm(), left.translation.norm())
                 .square();
    }
    return 1000 * (sum / static_cast<double>(calibration.views.size())).sqrt();
  }

  void expect_accurate(const Calibration& calibration) const {
    EXPECT_TRUE((errors(calibration) < Eigen::Array4d(0.09, 0.6, 0.3, 3)).all()) << errors(calibration).transpose();
  }

  SimulatedSite site;
  Survey survey;
  std::map<std::string, Frame> frames;
};

// The frames that the limits above are meant for.
Scene at_full_size(Scene scene) {
  scene.size = {768, 576};
  return scene;
}

TEST(Calibration, ConvergesFromThreeDegreesOnPartOfAPanorama) {
  Scene scene = at_full_size(two_part_rings());
  scene.knock = radians(3);
  const Landing landing(scene, 2);
  const Calibration calibration = landing.calibrated();
  EXPECT_EQ(calibration.views.size(), 8U);
  landing.expect_accurate(calibration);
  EXPECT_GT(calibration.epipolar_before, 2);
  EXPECT_LT(calibration.epipolar_after, 0.1);
}

TEST(Calibration, SolvesFlatGround) {
  Scene scene = at_full_size(two_part_rings());
  scene.landscape = {.radius = 2, .relief = 0, .craters = 0, .rock_density = 0};
  const Landing landing(scene, 3);
  landing.expect_accurate(landing.calibrated());
}

TEST(Calibration, StatesStandardDeviationsThatMatchTheRealErrors) {
  std::vector<double> ratios;
  for (int seed = 10; seed < 16; ++seed) {
    const Landing landing(two_part_rings(), seed);
    const Calibration calibration = landing.calibrated();
    const Eigen::VectorXd truth = head_change(*landing.survey.head, *landing.site.truth().head);
    for (int i = 0; i < truth.size(); ++i) {
      const CalibratedParameter& parameter = calibration.parameters.at(i);
      if (parameter.determined) ratios.push_back(std::abs(parameter.change - truth[i]) / parameter.sigma);
    }
  }
  ASSERT_GT(ratios.size(), 60U);
  EXPECT_NEAR(quantile(ratios, 0.68), 1, 0.4);
  EXPECT_LT(quantile(ratios, 0.97), 3);
}

TEST(Calibration, IsRepeatableAndServesALaterPanorama) {
  Landing landing(two_part_rings(), 4);
  const Calibration calibration = landing.calibrated();
  EXPECT_EQ(to_json(landing.calibrated()), to_json(calibration));
  landing.list_at(landing.survey.views[0], radians(200), radians(-40));
  const Pose found = apply_calibration(landing.survey, calibration).views.at("r0s00").cameras[kRight].map_from_camera;
  EXPECT_LT((found.rotation - landing.site.truth().head->map_from_cameras(radians(200), radians(-40))[kRight].rotation)
                .norm(),
            2e-3);
}

TEST(Calibration, SaysWhatOneRingOnePairAndBlandFramesLeaveUndetermined) {
  Landing landing(two_part_rings(), 5);
  const auto undetermined = [&] {
    const Calibration calibration = landing.calibrated();
    EXPECT_THAT(calibration.warnings, testing::Contains(HasSubstr("do not determine")));
    return std::count_if(calibration.parameters.begin(), calibration.parameters.end(),
                         [](const CalibratedParameter& one) { return !one.determined && one.change == 0; });
  };
  landing.survey.views.resize(4);
  const auto ring = undetermined();
  landing.survey.views.resize(1);
  const auto pair = undetermined();
  EXPECT_LT(landing.errors(landing.calibrated())[0], 0.5);
  for (auto& [path, frame] : landing.frames) cv::RNG(path.size()).fill(frame.grey, cv::RNG::NORMAL, 40000, 250);
  EXPECT_GT(ring, 0);
  EXPECT_GT(pair, ring);
  EXPECT_EQ(undetermined(), std::ssize(head_model(landing.survey, false).shared));
}

TEST(Calibration, NamesSwappedEyesAndReversedSigns) {
  Landing landing(two_part_rings(), 6);
  const auto fault_after = [&](const std::function<void(View&)>& mistake) {
    landing.survey = landing.site.survey();
    for (View& view : landing.survey.views) mistake(view);
    return error_of([&] { landing.calibrated(); });
  };
  EXPECT_THAT(fault_after([](View& view) { std::swap(view.frames[kLeft], view.frames[kRight]); }),
              HasSubstr("eyes are swapped"));
  EXPECT_THAT(fault_after([&](View& view) { landing.list_at(view, -view.pan, view.tilt); }), HasSubstr("pan's sign"));
  EXPECT_THAT(fault_after([&](View& view) { landing.list_at(view, view.pan, -view.tilt); }), HasSubstr("tilt's sign"));
}

TEST(Calibration, NamesAViewUnderTheWrongAnglesAndOneWithSwappedEyes) {
  Landing landing(two_part_rings(), 7);
  landing.list_at(landing.survey.views[1], radians(55), radians(-28));
  std::swap(landing.survey.views[7].frames[kLeft], landing.survey.views[7].frames[kRight]);
  EXPECT_THAT(landing.calibrated().rejected, testing::ElementsAre(testing::Pair("r0s01", HasSubstr("wrong angles")),
                                                                  testing::Pair("r1s03", HasSubstr("swapped"))));
}

TEST(Calibration, DoesNotPassOnAFitToTheWrongLens) {
  Landing landing(two_part_rings(), 8);
  for (View& view : landing.survey.views) view.cameras[kRight].lens.fy *= 1.1;
  EXPECT_THAT(error_of<NoAnswer>([&] { landing.calibrated(); }), HasSubstr("calibration failed"));
}

TEST(Calibration, RefinesAMistypedFocalLengthOnlyWhenAsked) {
  Landing landing(two_part_rings(), 8);
  for (View& view : landing.survey.views) {
    for (Camera& camera : view.cameras) camera.lens.fx = camera.lens.fy *= 1.08;
  }
  std::string said;
  const std::string error =
      error_of<NoAnswer>([&] { said = fmt::format("{}", fmt::join(landing.calibrated().warnings, " ")); });
  EXPECT_THAT(said + error, HasSubstr("--refine-lenses"));
  EXPECT_NEAR(landing.calibrated({true}).views.at("r0s00").cameras[kLeft].lens.fx,
              landing.site.survey().views[0].cameras[kLeft].lens.fx, 0.3);
}

TEST(Calibration, BringsLabelledPairsOntoTheirEpipolarLines) {
  Landing landing(two_part_rings(), 9);
  landing.survey.head.reset();
  for (View& view : landing.survey.views) {
    view.cameras = landing.site.truth().views.at(view.name).cameras;
    view.cameras[kRight].map_from_camera.rotation *= rotation_x(0.004);
  }
  const Calibration calibration = landing.calibrated();
  EXPECT_GT(calibration.epipolar_before, 1);
  EXPECT_LT(landing.errors(calibration)[0], 0.3);
}

}  // namespace

}  // namespace shadowline
