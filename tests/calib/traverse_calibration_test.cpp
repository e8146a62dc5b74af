#include "calib/traverse_calibration.h"

#include "calib/given_calibration.h"
#include "io/cameras/calibration_file.h"
#include "tests/support/landing.h"

namespace shadowline {
namespace {

// One stop, and its true calibration as a later run reads it.
class CalibratedStop : public testing::Test {
 protected:
  CalibratedStop() {
    const Calibration truth = calibrate_traverse({stop}, [&](const Survey& /*survey*/) { return site.truth(); });
    given = read_calibration(scratch.write("calibration.json", to_json(truth).dump()));
  }

  void pan_further(View& view) const {
    view.pan += radians(20);
    const std::array<Pose, 2> poses = stop.head->map_from_cameras(view.pan, view.tilt);
    for (const int eye : {kLeft, kRight}) view.cameras[eye].map_from_camera = poses[eye];
  }

  // A view that the calibration has not seen has no encoder error of its own.
  std::size_t count_seen_views() const {
    const Calibration applied = apply_to_traverse({stop}, given);
    EXPECT_EQ(applied.views.size(), stop.views.size());
    return std::ranges::count_if(applied.views, [](const auto& named) { return named.second.pan_error != 0; });
  }

  Scratch scratch;
  SimulatedSite site{two_part_rings(), 60};
  Survey stop = site.survey();
  Calibration given;
};

TEST_F(CalibratedStop, KeepsTheViewsWhoseAnglesAreUnchangedWhereverItIsNowStated) {
  for (auto& [name, view] : given.views) view.pan_error = 1e-3;
  stop = standing_at(stop, {rotation_z(1), {3, 2, 0}});
  EXPECT_EQ(count_seen_views(), stop.views.size());
  pan_further(stop.views[0]);
  EXPECT_EQ(count_seen_views(), stop.views.size() - 1);
  for (View& view : stop.views) pan_further(view);
  EXPECT_EQ(count_seen_views(), 0U);
}

TEST_F(CalibratedStop, KeepsNoViewIfItsHeadIsNowStatedWithARoll) {
  for (auto& [name, view] : given.views) view.pan_error = 1e-3;
  for (View& view : stop.views) {
    for (Camera& camera : view.cameras) camera.map_from_camera.rotation *= rotation_z(radians(2));
  }
  EXPECT_EQ(count_seen_views(), 0U);
}

TEST_F(CalibratedStop, IsQuestionedIfAFileWithPosesAloneHasItTurnedOrElsewhere) {
  for (auto& [name, view] : given.views) view.listed_pose.reset();
  const auto doubt_at = [&](const Pose& pose) {
    const std::vector<Survey> stops = {standing_at(stop, pose)};
    return question_cameras(stops, apply_to_traverse(stops, given));
  };
  EXPECT_FALSE(doubt_at({}));
  EXPECT_TRUE(doubt_at({.rotation = rotation_z(radians(20))}));
  EXPECT_TRUE(doubt_at({.translation = {1, 0, 0}}));
}

}  // namespace
}  // namespace shadowline
