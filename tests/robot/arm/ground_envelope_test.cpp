#include "tests/support/arm.h"

namespace shadowline {
namespace {

TEST(GroundEnvelope, CountsSigmaTheCeilingAndUnknownGround) {
  ArmTerrain terrain = arm_terrain([](const Vec2& place) { return place.x() < 0 ? 0.5 * place.y() : kNan; }, 0.01F);
  terrain.dem.ceiling = cv::Mat1f(terrain.dem.grid.size, kNan);
  terrain.dem.ceiling(terrain.dem.grid.cells_in({Vec2(0.1, -1), Vec2(0.5, 1)})) = 0.3F;
  const GroundEnvelope ground(terrain, Vec2::Zero(), 1, /*clearance=*/0.01);

  // Three sigmas, and the clearance square to the slope.
  EXPECT_FALSE(ground.is_clear({-0.5, 0, 0.04}));
  EXPECT_TRUE(ground.is_clear({-0.5, 0, 0.045}));
  EXPECT_TRUE(ground.is_on_or_above({-0.5, 0, 0}));
  EXPECT_FALSE(ground.is_on_or_above({-0.5, 0, -0.02}));
  EXPECT_TRUE(ground.surface_at({-0.5, 0.2})->normal.isApprox(Vec3(0, -1, 2).normalized(), 1e-5));

  EXPECT_FALSE(ground.surface_at({0.3, 0}));
  EXPECT_FALSE(ground.is_clear({0.3, 0, 0.33}));
  EXPECT_TRUE(ground.is_clear({0.3, 0, 0.35}));
  EXPECT_THAT(ground.describe({0.3, 0, 0.33}), HasSubstr("hidden ground"));
  EXPECT_FALSE(ground.is_clear({0.8, 0, 50}));
  EXPECT_FALSE(ground.is_clear({0.8, 0, 50}, 0.1));
  EXPECT_FALSE(ground.is_clear({-2, 0, 50}));
}

TEST(GroundEnvelope, KeepsTheWholeHeightOfAThinPostAndAThinWall) {
  const Heights post = [](const Vec2& place) { return (place - Vec2(0.01, 0.01)).norm() < 0.005 ? 0.5 : 0; };
  const Heights wall = [](const Vec2& place) { return std::abs(place.x() - 0.01) < 0.005 ? 0.5 : 0; };
  // The envelope's own cells fall differently on the DEM's for each clearance.
  for (const double clearance : {0.005, 0.009, 0.0139, 0.017, 0.03, 0.05}) {
    EXPECT_FALSE(GroundEnvelope(arm_terrain(post), Vec2::Zero(), 0.3, clearance).is_clear({0.01, 0.01, 0.5}));
    const GroundEnvelope walled(arm_terrain(wall), Vec2::Zero(), 0.3, clearance);
    for (const double y : {0.01, 0.015, 0.02}) EXPECT_FALSE(walled.is_clear({0.01, y, 0.5})) << clearance;
  }
}

}  // namespace
}  // namespace shadowline
