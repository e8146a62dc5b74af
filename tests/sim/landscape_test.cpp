#include "sim/landscape.h"

#include "tests/support/terrain.h"

namespace shadowline {
namespace {

// Cells of 1 cm within 3 m of `centre`, without markings, under a sun 45° up in the east.
Landscape formula_landscape(const Heights& heights, const Vec2& centre = Vec2::Zero()) {
  const Grid grid = square_grid(0.01, 3, centre);
  return {grid, dem_of(grid, heights).height, {.texture = 0, .sun_heading = 0, .sun_elevation = radians(45)}, 1};
}

// Half a metre high, from x = 1 to 1.2.
double low_wall(const Vec2& place) { return place.x() > 1 && place.x() < 1.2 ? 0.5 : 0; }

TEST(Landscape, RaysMeetARampWhereItsEquationSays) {
  // The plane normal · (point − centre) = 0, far from the map's origin.
  const Vec3 centre(100, -40, 0);
  const Vec3 normal(-0.2, 0.1, 1);
  const Landscape ramp = formula_landscape(
      [&](const Vec2& place) { return -normal.head<2>().dot(place - centre.head<2>()); }, centre.head<2>());
  Random random(1);
  for (int i = 0; i < 200; ++i) {
    Ray ray{.origin = centre + Vec3(0.1, 0.2, 1.5)};
    ray.direction = Vec3{random.uniform(-1, 1), random.uniform(-1, 1), -1}.normalized();
    EXPECT_NEAR(ramp.cast(ray).value(), normal.dot(centre - ray.origin) / normal.dot(ray.direction), 1e-5);
  }
}

TEST(Landscape, IsAPlainBeyondItsGridUnderAnEmptySky) {
  const Landscape plain = formula_landscape(level);
  const Vec3 eye(0, 0, 2);
  EXPECT_NEAR(plain.cast({eye, -Vec3::UnitZ()}).value(), 2, 1e-9);
  EXPECT_NEAR(plain.cast({eye, Vec3(50, 0, -2).normalized()}).value(), std::hypot(50, 2), 1e-9);
  EXPECT_FALSE(plain.cast({eye, Vec3::UnitX()}));
  EXPECT_FALSE(plain.cast({eye, Vec3::UnitZ()}));
}

// From 1.5 m up, the line over the wall's far edge meets the ground at x = 1.2 × 1.5 / (1.5 − 0.5) = 1.8.
TEST(Landscape, AWallHidesTheGroundBehindIt) {
  const Landscape landscape = formula_landscape(low_wall);
  const Vec3 eye(0, 0, 1.5);
  const auto visible = [&](double x) {
    const Vec3 sight = Vec3(x, 0, 0) - eye;
    return landscape.cast({eye, sight.normalized()}).value() > sight.norm() - 1e-3;
  };
  EXPECT_TRUE(visible(0.95));
  EXPECT_FALSE(visible(1.3));
  EXPECT_FALSE(visible(1.75));
  EXPECT_TRUE(visible(1.85));
}

TEST(Landscape, AWallsShadowIsAsLongAsItIsHighUnderASunAt45Degrees) {
  const Landscape landscape = formula_landscape(low_wall);
  const auto brightness_at = [&](double x) { return landscape.brightness({x, 0, 0}, /*footprint=*/0.01); };
  EXPECT_FLOAT_EQ(brightness_at(0.45), brightness_at(2));
  EXPECT_LT(brightness_at(0.55), brightness_at(2) / 3);
}

}  // namespace
}  // namespace shadowline
