#include "calib/given_calibration.h"

#include "tests/support/landing.h"

namespace shadowline {
namespace {

// Its truth is a calibration with a head and all views. No frames are rendered.
SimulatedSite site_with_known_cameras() { return {two_part_rings(), 60}; }

TEST(GivenCalibration, StatesTheCamerasWhereTheVehicleStands) {
  const Survey survey = site_with_known_cameras().survey();
  expect_moved(stated_calibration(survey), stated_calibration(moved_survey(survey, kFarPlace)), kFarPlace, 1e-9);
}

TEST(GivenCalibration, MovesSeenAndUnseenViewsWithTheVehicle) {
  const SimulatedSite site = site_with_known_cameras();
  Calibration given = site.truth();
  given.views.erase("r1s02");
  const Survey moved = moved_survey(site.survey(), kFarPlace);
  const Calibration here = apply_calibration(site.survey(), given);
  const Calibration there = apply_calibration(moved, given);
  EXPECT_TRUE(there.views.contains("r1s02"));
  expect_moved(here, there, kFarPlace, 1e-9);
  // One that was made at the new place is not moved again.
  expect_moved(here, apply_calibration(moved, there), kFarPlace, 1e-9);
}

TEST(GivenCalibration, MovesLabelledViewsWithTheirLabels) {
  const SimulatedSite site = site_with_known_cameras();
  Survey survey = site.survey();
  survey.head.reset();
  Calibration given = site.truth();
  given.head.reset();
  for (const View& view : survey.views) given.views.at(view.name).listed_pose = view.cameras[kLeft].map_from_camera;
  expect_moved(given, apply_calibration(moved_survey(survey, kFarPlace), given), kFarPlace, 1e-9);
}

TEST(GivenCalibration, FitsTheSameHeadToViewsWhereverTheyAre) {
  const SimulatedSite site = site_with_known_cameras();
  const Survey moved = moved_survey(site.survey(), kFarPlace);
  Calibration here = site.truth();
  Calibration there = apply_calibration(moved, here);
  here.head.reset();
  there.head.reset();
  expect_moved(apply_calibration(site.survey(), here), apply_calibration(moved, there), kFarPlace, 1e-5);
}

}  // namespace
}  // namespace shadowline
