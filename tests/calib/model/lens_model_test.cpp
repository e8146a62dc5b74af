#include <opencv2/imgproc.hpp>

#include "tests/support/landing.h"

namespace shadowline {
namespace {

using testing::Contains;
using testing::Not;

TEST(LensCalibration, FindsMisstatedLensesAndAnAccurateMap) {
  Scene scene = at_full_size(two_part_rings());
  scene.rings = {{radians(-28), 9}, {radians(-52), 6}};
  Landing landing(with_true_lenses(scene), 21);
  for (const int eye : {kLeft, kRight}) {
    landing.restate_lens(eye, [&](Lens& lens) {
      const double sign = eye == kLeft ? 1 : -1;
      lens.fy += 3 * sign;
      lens.fx = lens.fy;
      lens.cx += 3 * sign;
      lens.cy -= 2;
      lens.distortion[0] += 0.004;
    });
  }
  const Calibration calibration = landing.calibrated();
  EXPECT_THAT(calibration.warnings, testing::IsEmpty());
  for (const int eye : {kLeft, kRight}) {
    EXPECT_LT(largest_difference(landing.true_lens(eye), calibration.views.at("r0s00").cameras[eye].lens), 0.3);
  }
  const auto [error, sigmas] = landing.height_errors(calibration);
  EXPECT_LT(error, 0.002);
  EXPECT_LT(sigmas, 3);
}

// Each of these is the simulator's undistorted pinhole in another model's terms.
TEST(LensCalibration, ServesEveryLensModel) {
  Scene scene = two_part_rings();
  scene.radial_distortion = 0;
  Landing landing(scene, 22);
  for (const LensModel model : {LensModel::kFisheye, LensModel::kCahv, LensModel::kCahvor, LensModel::kCahvore}) {
    for (const int eye : {kLeft, kRight}) {
      landing.restate_lens(eye, [&](Lens& lens) {
        lens.model = model;
        lens.distortion = {};
        // The series of tan θ / θ, with its last term raised a little for those that are cut off.
        if (model == LensModel::kFisheye) lens.distortion = {1.0 / 3, 2.0 / 15, 17.0 / 315, 0.026};
        // An error for calibration to find.
        const int first_radial = model == LensModel::kFisheye ? 0 : 1;
        if (model != LensModel::kCahv) lens.distortion[first_radial] += 0.005;
      });
    }
    const Calibration calibration = landing.calibrated();
    for (const int eye : {kLeft, kRight}) {
      EXPECT_LT(largest_difference(landing.true_lens(eye), calibration.views.at("r0s00").cameras[eye].lens), 0.6)
          << static_cast<int>(model);
    }
    EXPECT_LT(landing.height_errors(calibration).metres, 0.01) << static_cast<int>(model);
  }
}

TEST(LensCalibration, KeepsTheEdgesOfLargeFramesWhoseFocalLengthsDisagree) {
  Landing landing(with_true_lenses(at_full_size(two_part_rings())), 23);
  const int matches = landing.calibrated().views.at("r1s00").stereo_matches;
  landing.restate_lens(kRight, [](Lens& lens) { scale_focal_length(lens, 1.02); });
  EXPECT_GT(landing.calibrated().views.at("r1s00").stereo_matches, 0.95 * matches);
}

TEST(LensCalibration, LeavesAFixedLensAloneAndSaysSoIfItIsWrong) {
  Landing landing(with_true_lenses(two_part_rings()), 24);
  landing.survey.lens_tolerances[kLeft] = {0.0, 0.0, 0.0};
  landing.survey.lens_tolerances[kRight].distortion = 0;
  landing.restate_lens(kRight, [](Lens& lens) { lens.cx += 3; });
  const Calibration right = landing.calibrated();
  const StereoCameras& found = right.views.at("r0s00").cameras;
  EXPECT_EQ(found[kLeft].lens, landing.true_lens(kLeft));
  EXPECT_EQ(found[kRight].lens.distortion, landing.true_lens(kRight).distortion);
  EXPECT_NEAR(found[kRight].lens.cx, landing.true_lens(kRight).cx, 0.2);
  EXPECT_THAT(right.warnings, Not(Contains(HasSubstr("contradict"))));

  landing.restate_lens(kLeft, [](Lens& lens) { lens.cx += 3; });
  const Calibration wrong = landing.calibrated();
  EXPECT_EQ(wrong.views.at("r0s00").cameras[kLeft].lens, landing.survey.views[0].cameras[kLeft].lens);
  EXPECT_THAT(wrong.warnings, Contains(HasSubstr("fixes of the lenses, above all left_principal_x")));
  EXPECT_LT(landing.height_errors(wrong).sigmas, 3);
}

TEST(LensCalibration, NamesAPatternThatTheModelLacksAndWidensSigma) {
  Landing landing(two_part_rings(), 25);
  const Calibration plain = landing.calibrated();
  // A ripple of a fifth of a pixel, as a window of uneven glass gives.
  for (const View& view : landing.survey.views) {
    cv::Mat1w& grey = landing.frames.at(view.frames[kRight].path).grey;
    cv::Mat2f source(grey.size());
    source.forEach([](cv::Vec2f& place, const int* at) {
      place = cv::Vec2d(at[1] + 0.2 * std::sin(at[0] / 30.0), at[0] + 0.2 * std::sin(at[1] / 30.0));
    });
    cv::remap(grey.clone(), grey, source, {}, cv::INTER_CUBIC, cv::BORDER_REPLICATE);
  }
  const Calibration rippled = landing.calibrated();
  EXPECT_TRUE(plain.fit->fits);
  EXPECT_THAT(rippled.warnings, Contains(HasSubstr("does not fit")));
  EXPECT_NEAR(rippled.fit->pattern, 0.08, 0.04);
  EXPECT_GT(rippled.fit->sigma_inflation, 2 * plain.fit->sigma_inflation);
  EXPECT_LT(landing.height_errors(rippled).sigmas, 3);
}

}  // namespace
}  // namespace shadowline
