#include "calib/given_calibration.h"
#include "tests/support/landing.h"

namespace shadowline {
namespace {

// A head that is exactly as drawn.
Scene unknocked(Scene scene) {
  scene.knock = 0;
  scene.encoder_sigma = 0;
  return with_true_lenses(scene);
}

Scene one_pair() {
  Scene scene = at_full_size(two_part_rings());
  scene.rings = {{radians(-35), 1}};
  return scene;
}

void redraw_rig(Landing& landing, const Mat3& turn) {
  landing.survey.head->left_from_right.rotation *= turn;
  for (View& view : landing.survey.views) landing.list_at(view, view.pan, view.tilt);
}

TEST(Evidence, AGoodPairKeepsItsRangesAndANarrowSigma) {
  const Landing landing(unknocked(one_pair()), 31);
  const Calibration calibration = landing.calibrated();
  const CalibratedView& view = calibration.views.at("r0s00");
  EXPECT_EQ(parameter_named(calibration, "stereo_vergence").change, 0);
  EXPECT_FALSE(parameter_named(calibration, "stereo_vergence").determined);
  EXPECT_EQ(view.cameras[kRight].lens, landing.true_lens(kRight));
  EXPECT_LT(landing.height_errors(calibration).metres, 1e-4);
  // Most of it is the 0.4% by which both focal lengths may be off, of a parallax of about 6°.
  EXPECT_NEAR(degrees(view.uncertainty.parallax), 0.025, 0.01);
  EXPECT_GT(view.uncertainty.ray, radians(1));
}

TEST(Evidence, OnePairOwnsToLensErrorsThatItsRowsCannotShow) {
  Landing landing(unknocked(one_pair()), 31);
  landing.survey.lens_tolerances[kRight].principal_point = 6;
  const Calibration calibration = landing.calibrated({.loose_lenses = true});
  EXPECT_NEAR(parameter_named(calibration, "left_focal_length").sigma, 0.02, 0.001);
  EXPECT_NEAR(calibration.views.at("r0s00").uncertainty.parallax * landing.true_lens(kRight).fx, 6, 1);
}

TEST(Evidence, ARepeatedViewCountsAsOnePair) {
  Scene scene = unknocked(one_pair());
  scene.rings = {{radians(-35), 2, radians(0.3)}};
  const Landing landing(scene, 31);
  const Calibration calibration = landing.calibrated();
  EXPECT_GT(calibration.views.at("r0s00").neighbour_matches, 500);
  EXPECT_EQ(parameter_named(calibration, "stereo_vergence").change, 0);
  EXPECT_EQ(calibration.views.at("r0s00").cameras[kRight].lens, landing.true_lens(kRight));
}

TEST(Evidence, AShiftOfOnePairsRowsLeavesItsFocalLengthsAlone) {
  Landing landing(unknocked(one_pair()), 31);
  landing.restate_lens(kRight, [](Lens& lens) { lens.cy += 4; });
  const Calibration calibration = landing.calibrated();
  EXPECT_LT(calibration.epipolar_after, 0.05);
  for (const int eye : {kLeft, kRight}) {
    EXPECT_NEAR(calibration.views.at("r0s00").cameras[eye].lens.fx, landing.true_lens(eye).fx, 1);
  }
}

TEST(Evidence, ALensThatMimicsVergenceDoesNotMoveIt) {
  Landing landing(unknocked(one_pair()), 32);
  landing.restate_lens(kRight, [](Lens& lens) { lens.distortion[3] = 0.004; });
  const Calibration calibration = landing.calibrated();
  EXPECT_EQ(parameter_named(calibration, "stereo_vergence").change, 0);
  EXPECT_THAT(calibration.warnings, testing::Contains(HasSubstr("the stated vergence is kept")));
  EXPECT_LE(landing.height_errors(calibration).metres,
            1.01 * landing.height_errors(stated_calibration(landing.survey)).metres);
}

TEST(Evidence, ASmallWrongToeInOfOnePairIsNamedAndCoveredAndALargeOneCorrected) {
  Landing landing(unknocked(one_pair()), 33);
  redraw_rig(landing, rotation_y(radians(0.5)));
  const Calibration small = landing.calibrated();
  EXPECT_THAT(small.warnings, testing::Contains(HasSubstr("Check the toe-in")));
  EXPECT_GT(3.1 * small.views.at("r0s00").uncertainty.parallax, radians(0.5));
  redraw_rig(landing, rotation_y(radians(2)));
  EXPECT_NEAR(degrees(parameter_named(landing.calibrated(), "stereo_vergence").change), -2.5, 0.1);
}

TEST(Evidence, ASlightRollOfOnePairIsCorrected) {
  Landing landing(unknocked(one_pair()), 34);
  redraw_rig(landing, rotation_z(radians(0.1)));
  EXPECT_NEAR(degrees(parameter_named(landing.calibrated(), "stereo_roll").change), -0.1, 0.005);
}

TEST(Evidence, AKnockedPairWithWornLensesOwnsToItsUnknownParallax) {
  for (int seed = 35; seed < 39; ++seed) {
    const Landing landing(one_pair(), seed);
    const Calibration calibration = landing.calibrated();
    const CalibratedView& view = calibration.views.at("r0s00");
    const StereoCameras& truth = landing.site.truth().views.at("r0s00").cameras;
    const Vec3 point = truth[kLeft].map_from_camera * Vec3(0, 0, 3);
    const double range =
        (*Landing::measured(point, truth, view.cameras) - view.cameras[kLeft].map_from_camera.translation).norm();
    EXPECT_LT(calibration.epipolar_after, 0.2) << seed;
    EXPECT_LT(0.3 * std::abs(1 / range - 1.0 / 3), 3 * view.uncertainty.parallax) << seed;
  }
}

TEST(Evidence, AGoodPanoramaIsNotMadeWorseAndAKnockOfItsVergenceAloneIsFound) {
  Landing landing(unknocked(two_part_rings()), 40);
  EXPECT_LT(landing.height_errors(landing.calibrated()).metres, 0.001);
  redraw_rig(landing, rotation_y(radians(0.2)));
  EXPECT_NEAR(degrees(parameter_named(landing.calibrated(), "stereo_vergence").change), -0.2, 0.01);
}

}  // namespace
}  // namespace shadowline
