#include "robot/objects/viewpoint.h"

#include "tests/planner/cost_fields.h"

namespace shadowline {
namespace {

// For a thing at the origin that was seen from the west, by cameras 1 m up.
Pose2 viewpoint_after_look_from(double distance) {
  const FormulaGround ground(level);
  const ObjectCandidate candidate{.seen_from = {-distance, 0, 1}, .resolving_range = 0.6 * distance};
  return place_to_look_from(space_on(field_of(open_ground), &ground), candidate, /*camera_height=*/1).value();
}

TEST(Viewpoint, IsOnTheSameSideAndFacesAFarThing) {
  const Pose2 pose = viewpoint_after_look_from(4);
  EXPECT_NEAR(std::hypot(pose.position.x(), 1), 2.4, 1e-9);
  EXPECT_LT(pose.position.x(), 0);
  EXPECT_NEAR(pose.position.y(), 0, 1e-9);
  EXPECT_NEAR(pose.heading, 0, 1e-9);
}

TEST(Viewpoint, IsOnAnotherSideOfAThingThatWasNearAlready) {
  const Pose2 pose = viewpoint_after_look_from(1);
  EXPECT_NEAR(std::abs(degrees(pose.heading)), 60, 1e-9);
  EXPECT_NEAR(heading_of(-pose.position), pose.heading, 1e-9);
}

}  // namespace
}  // namespace shadowline
