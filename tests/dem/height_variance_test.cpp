#include "dem/height_variance.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

// Ground 1 km up, hidden east of x = 1 under a line of sight that passes 5 cm over it.
Dem dem_with_hidden_side(const Heights& relief) {
  Dem dem =
      dem_of(square_grid(0.02, 2), [&](const Vec2& place) { return place.x() > 1 ? kNan : 1000 + relief(place); });
  dem.ceiling = cv::Mat1f(dem.grid.size, kNan);
  dem.ceiling.setTo(1000.05, dem.state == kCellOccluded);
  dem.ortho = (dem.state == kCellMeasured) & 100;
  return dem;
}

TEST(HeightVariance, AddsFineReliefAndNearbyHiddenGroundToTheMatchings) {
  // Ripples of two cells, in the north only.
  const Dem dem = dem_with_hidden_side(
      [](const Vec2& place) { return place.y() > 0 ? 0.004 * std::sin(kPi * place.y() / 0.02) : 0; });
  const cv::Mat1f variance = local_height_variance(dem, cv::Mat1f(0 * dem.height + square(0.003)));
  const auto sigma_at = [&](double x, double y) { return std::sqrt(variance(dem.grid.cell_at({x, y}))); };
  EXPECT_NEAR(sigma_at(0, -1), 0.003, 1e-4);
  EXPECT_NEAR(sigma_at(0, 1), 0.005, 2e-4);
  // About 40% of the cells around are hidden.
  EXPECT_NEAR(sigma_at(0.99, -1), 0.05 * std::sqrt(0.4), 0.003);
  EXPECT_TRUE(std::isnan(sigma_at(1.1, 0)));
}

TEST(HeightVariance, APoorEdgeOfHiddenGroundIsGivenUpUnlessItMatchedWell) {
  Dem dem = dem_with_hidden_side(level);
  cv::Mat1f variance = 0 * dem.height + square(0.002);
  variance.rowRange(0, 80) += square(0.02);
  cv::Mat1b well_matched = cv::Mat1b::zeros(dem.grid.size);
  well_matched.rowRange(0, 40) = 255;
  give_up_doubtful_edges(well_matched, dem, variance);
  const int edge = dem.grid.cell_at({0.99, 0}).x;
  EXPECT_EQ(dem.state(60, edge), kCellOccluded);
  EXPECT_TRUE(std::isnan(dem.height(60, edge)));
  EXPECT_EQ(dem.ceiling(60, edge), 1000);
  EXPECT_EQ(dem.state(60, edge - 10), kCellMeasured);
  EXPECT_EQ(dem.state(20, edge), kCellMeasured);
  EXPECT_EQ(dem.state(150, edge), kCellMeasured);
}

}  // namespace
}  // namespace shadowline
