#include "dem/ground_check.h"

#include "tests/support/terrain.h"

namespace shadowline {
namespace {

// Of ground from 2 to 6 m ahead of cameras 1.5 m up.
std::string doubt_about(const Heights& heights, const Mat3& attitude = Mat3::Identity()) {
  Survey survey{.map_from_vehicle = {.rotation = attitude}};
  survey.head = drawn_head(drawn_rig(0.3, 0), 1.5, Vec3::Zero(), survey.map_from_vehicle);
  survey.views.emplace_back().cameras[kLeft].map_from_camera = survey.head->map_from_cameras(0, 0)[kLeft];
  return question_ground(dem_of(square_grid(0.05, 2, {4, 0}), heights), survey).value_or("");
}

TEST(GroundCheck, FlagsGroundThatTheVehicleCannotBeStandingOn) {
  EXPECT_THAT(doubt_about([](const Vec2&) { return -0.6; }), HasSubstr("lies 0.60 m below"));
  EXPECT_THAT(doubt_about([](const Vec2&) { return 0.7; }), HasSubstr("head.height"));
  EXPECT_THAT(doubt_about([](const Vec2& place) { return std::tan(radians(20)) * place.y(); }),
              HasSubstr("tilted by 20°"));
}

TEST(GroundCheck, AcceptsRocksSlopesAndALeaningVehicle) {
  EXPECT_EQ(doubt_about([](const Vec2& place) { return (place - Vec2(2.8, 0.5)).norm() < 0.7 ? 1 : 0; }), "");
  EXPECT_EQ(doubt_about([](const Vec2& place) { return std::tan(radians(12)) * place.x(); }), "");
  EXPECT_EQ(doubt_about(level, rotation_y(radians(20))), "");
  EXPECT_EQ(doubt_about([](const Vec2& place) { return std::tan(radians(25)) * place.y(); }, rotation_x(radians(25))),
            "");
}

}  // namespace
}  // namespace shadowline
