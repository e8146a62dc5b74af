#include "robot/navigation/polar_histogram.h"

#include "tests/planner/cost_fields.h"

namespace shadowline {
namespace {

PolarDensity density_of_disc(const Vec2& centre, double radius) {
  const CostField field = field_of([&](const Vec2& place) { return (place - centre).norm() < radius ? kInfinity : 1; });
  return polar_density(field, Vec2::Zero(), /*range=*/2);
}

// A disc of radius 0.5 m at 1 m to the north covers the directions from 60° to 120°.
TEST(PolarHistogram, HasDensityJustInTheDirectionsOfAnObstacleAndMoreForANearerOne) {
  const PolarDensity density = density_of_disc({0, 1}, 0.5);
  for (int sector = 0; sector < kPolarSectors; ++sector) {
    EXPECT_EQ(density[sector] > 0, sector >= 12 && sector <= 24) << sector;
  }
  EXPECT_EQ(std::ranges::max_element(density) - density.begin(), 18);
  EXPECT_GT(density_of_disc({0, 0.6}, 0.2)[18], density_of_disc({0, 1.6}, 0.2)[18]);
}

TEST(PolarHistogram, ASectorOpensAtALowerDensityThanItClosesAt) {
  // Of 1001 densities from 0 to 1, those at which a sector is blocked.
  const auto blocked_count = [](const BinaryHistogram& before) {
    int count = 0;
    for (int i = 0; i <= 1000; ++i) count += binary_histogram({i / 1000.0}, before)[0] ? 1 : 0;
    return count;
  };
  EXPECT_GT(blocked_count({}), 0);
  EXPECT_GT(blocked_count(BinaryHistogram().set()), blocked_count({}));
  EXPECT_TRUE(binary_histogram({}, BinaryHistogram().set()).none());
}

}  // namespace
}  // namespace shadowline
