
#include "core/head.h"
#include "core/grid.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

TEST(Head, PansCounterClockwiseAndTiltsUp) {
  const Head head = drawn_head(drawn_rig(0.4, 0), 1.5, {0.1, 0, 0}, Pose{});
  const auto [left, right] = head.map_from_cameras(radians(90), radians(-30));
  EXPECT_LT((left.rotation.col(2) - Vec3(0, std::sqrt(0.75), -0.5)).norm(), 1e-12);
  EXPECT_LT((left.translation - Vec3(-0.2, 0.1 * std::sqrt(0.75), 1.45)).norm(), 1e-12);
  EXPECT_LT((right.translation - left.translation - Vec3(0.4, 0, 0)).norm(), 1e-12);
}

TEST(Head, ToedInAxesMeetAhead) {
  const auto [left, right] = drawn_head(drawn_rig(0.5, radians(5)), 2, Vec3::Zero(), Pose{}).map_from_cameras(0, 0);
  const Vec3 meeting =
      triangulate({left.translation, left.rotation.col(2)}, {right.translation, right.rotation.col(2)});
  EXPECT_LT((meeting - Vec3(0.25 / std::tan(radians(5)), 0, 2)).norm(), 1e-9);
}

TEST(Geometry, AttitudeRollsFirstAndYawsLast) {
  EXPECT_LT((rotation_from_rpy(radians(90), 0, radians(90)) * Vec3::UnitY() - Vec3::UnitZ()).norm(), 1e-12);
  EXPECT_LT((rotation_from_rpy(0, radians(30), radians(90)) * Vec3::UnitX() - Vec3(0, std::sqrt(0.75), -0.5)).norm(),
            1e-12);
}

TEST(Grid, HasItsEdgesOnMultiplesOfTheCellAndItsFirstRowNorth) {
  const Grid grid = square_grid(0.02, 10);
  EXPECT_EQ(grid.size, cv::Size(1000, 1000));
  EXPECT_LT((grid.centre(0, 0) - Vec2(-9.99, 9.99)).norm(), 1e-12);
  EXPECT_NEAR(square_grid(0.3, 1).west, -1.2, 1e-12);
  EXPECT_THAT(error_of([] { square_grid(1e-4, 10); }), HasSubstr("--cell"));
}

}  // namespace

}  // namespace shadowline
