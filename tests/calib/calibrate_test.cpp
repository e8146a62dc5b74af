#include "calib/given_calibration.h"
#include "calib/model/head_model.h"
#include "io/cameras/calibration_file.h"
#include "tests/support/landing.h"
#include "tests/support/wear.h"

namespace shadowline {
namespace {

TEST(Calibration, ConvergesFromThreeDegreesOnPartOfAPanorama) {
  Scene scene = with_true_lenses(at_full_size(two_part_rings()));
  scene.knock = radians(3);
  const Landing landing(scene, 2);
  const Calibration calibration = landing.calibrated();
  EXPECT_EQ(calibration.views.size(), 8U);
  landing.expect_accurate(calibration);
  EXPECT_GT(calibration.epipolar_before, 2);
  EXPECT_LT(calibration.epipolar_after, 0.1);
}

TEST(Calibration, SolvesFlatGround) {
  Scene scene = with_true_lenses(at_full_size(two_part_rings()));
  scene.landscape = {.radius = 2, .relief = 0, .craters = 0, .rock_density = 0};
  const Landing landing(scene, 3);
  landing.expect_accurate(landing.calibrated());
}

TEST(Calibration, SeesThroughFlareAndDoesNotBlameTheAngles) {
  Landing landing(two_part_rings(), 3);
  for (const View& view : landing.survey.views) {
    for (const int eye : {kLeft, kRight}) add_flare(1 + eye, landing.frames.at(view.frames[eye].path));
  }
  const Calibration calibration = landing.calibrated();
  EXPECT_EQ(calibration.views.size(), 8U);
  EXPECT_THAT(calibration.warnings, testing::Contains(HasSubstr("flare")));
  EXPECT_LT(landing.height_errors(calibration).sigmas, 3);
  EXPECT_LT(landing.errors(calibration).stereo_rotation, 1);
}

TEST(Calibration, IsNotMisledByStripes) {
  Scene scene = two_part_rings();
  scene.landscape = {.radius = 2, .relief = 0, .craters = 0, .rock_density = 0};
  Landing landing(scene, 3);
  for (const View& view : landing.survey.views) {
    for (const int eye : {kLeft, kRight}) {
      const Camera& camera = landing.site.truth().views.at(view.name).cameras[eye];
      paint_stripes(camera.lens, camera.map_from_camera, landing.frames.at(view.frames[eye].path));
    }
  }
  EXPECT_LT(landing.height_errors(landing.calibrated()).sigmas, 3);
}

TEST(Calibration, StatesStandardDeviationsThatMatchTheRealErrors) {
  std::vector<double> ratios;
  std::vector<double> height_ratios;
  for (int seed = 10; seed < 16; ++seed) {
    const Landing landing(two_part_rings(), seed);
    const Calibration calibration = landing.calibrated();
    height_ratios.push_back(landing.height_errors(calibration).sigmas);
    const Eigen::VectorXd truth = head_change(*landing.survey.head, *landing.site.truth().head);
    for (int i = 0; i < truth.size(); ++i) {
      const CalibratedParameter& parameter = calibration.parameters.at(i);
      if (parameter.determined) ratios.push_back(std::abs(parameter.change - truth[i]) / parameter.sigma);
    }
  }
  ASSERT_GT(ratios.size(), 60U);
  EXPECT_NEAR(quantile(ratios, 0.68), 1, 0.4);
  EXPECT_LT(quantile(ratios, 0.97), 3);
  EXPECT_GT(median(height_ratios), 0.25);
  EXPECT_LT(quantile(height_ratios, 1), 3);
}

TEST(Calibration, IsRepeatableAndServesALaterPanorama) {
  Landing landing(two_part_rings(), 4);
  const Calibration calibration = landing.calibrated();
  EXPECT_EQ(to_json(landing.calibrated()), to_json(calibration));
  landing.list_at(landing.survey.views[0], radians(200), radians(-40));
  const Camera later = apply_calibration(landing.survey, calibration).views.at("r0s00").cameras[kRight];
  const Pose& found = later.map_from_camera;
  EXPECT_EQ(later.lens, calibration.views.at("r0s00").cameras[kRight].lens);
  EXPECT_LT((found.rotation - landing.site.truth().head->map_from_cameras(radians(200), radians(-40))[kRight].rotation)
                .norm(),
            2e-3);
}

TEST(Calibration, IsTheSameWhereverTheVehicleStands) {
  Landing landing(two_part_rings(), 4);
  Survey labelled = landing.survey;
  labelled.head.reset();
  for (View& view : labelled.views) view.cameras = landing.site.truth().views.at(view.name).cameras;
  for (const Survey& survey : {landing.site.survey(), labelled}) {
    landing.survey = survey;
    const Calibration here = landing.calibrated();
    landing.survey = moved_survey(survey, kFarPlace);
    // A hundredth of the calibration's own error.
    expect_moved(here, landing.calibrated(), kFarPlace, 1e-5);
  }
}

TEST(Calibration, SaysWhatOneRingOnePairAndBlandFramesLeaveUndetermined) {
  Landing landing(with_true_lenses(two_part_rings()), 5);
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
  landing.survey.lens_tolerances.fill({0.0, 0.0, 0.0});
  EXPECT_LT(landing.errors(landing.calibrated()).stereo_rotation, 0.5);
  landing.survey.lens_tolerances = {};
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
  landing.survey.lens_tolerances[kRight] = {0.0, 0.0, 0.0};
  landing.restate_lens(kRight, [](Lens& lens) { lens.fy *= 1.1; });
  EXPECT_THAT(error_of<NoAnswer>([&] { landing.calibrated(); }), HasSubstr("calibration failed"));
}

TEST(Calibration, CorrectsAndNamesAMistypedFocalLength) {
  Landing landing(two_part_rings(), 8);
  for (const int eye : {kLeft, kRight}) landing.restate_lens(eye, [](Lens& lens) { scale_focal_length(lens, 1.08); });
  const Calibration usual = landing.calibrated();
  const Calibration loose = landing.calibrated({.loose_lenses = true});
  EXPECT_THAT(usual.warnings, testing::Contains(HasSubstr("left_focal_length, right_focal_length far beyond")));
  EXPECT_THAT(loose.warnings, testing::Not(testing::Contains(HasSubstr("far beyond"))));
  for (const Calibration* calibration : {&usual, &loose}) {
    EXPECT_NEAR(calibration->views.at("r0s00").cameras[kLeft].lens.fx, landing.true_lens(kLeft).fx, 0.3);
  }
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
  EXPECT_LT(landing.errors(calibration).stereo_rotation, 0.3);
  EXPECT_THAT(calibration.warnings, testing::ElementsAre(HasSubstr("do not determine the vergence, the lenses")));
}

}  // namespace

}  // namespace shadowline
