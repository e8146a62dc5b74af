#include "costmap/in_bands.h"

#include "costmap/windows.h"
#include "io/maps/layer_files.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

// Hills with a rock every metre or two, some gaps, and a blind patch that lies across the first seams.
Dem rocky_hills() {
  const Grid grid{.size = {520, 430}, .west = -9, .north = 9, .cell_x = 0.04, .cell_y = 0.04};
  Dem dem = dem_of(grid, [](const Vec2& place) {
    const Vec2 to_rock(std::remainder(place.x(), 1.7), std::remainder(place.y(), 1.3));
    const double rock = (0.1 + 0.06 * std::sin(3 * place.sum())) * std::exp(-to_rock.squaredNorm() / 0.01);
    return 0.5 * std::sin(place.x() / 2) * std::cos(place.y() / 3) + rock;
  });
  for (const cv::Rect gap : {cv::Rect(180, 40, 30, 12), cv::Rect(383, 150, 2, 60)}) {
    dem.height(gap) = kNan;
    dem.state(gap) = kCellOccluded;
  }
  const cv::Rect blind(grid.cell_at({-1.4, 1.4}) - cv::Point(20, 20), cv::Size(40, 40));
  dem.height(blind) = kNan;
  dem.state(blind) = kCellOutOfView;
  return dem;
}

TEST(CostMapInBands, IsTheWholeCostMapAcrossEverySeam) {
  const Scratch scratch;
  const Dem dem = rocky_hills();
  const Rover rover = read_rover("idefix");
  CostMapOptions options{
      .blind_patch = {.centre = {-1.4, 1.4}, .standing_radius = 0.3, .approach_range = 2, .eye = {-1.4, 1.4}}};
  options.overlay.zones = cv::Mat1b::zeros(dem.grid.size);
  options.overlay.zones(cv::Rect(300, 300, 50, 40)) = kZoneRed;
  const CostMap whole = build_cost_map(dem, rover, options);

  CostMapWriter writer(scratch / ".", dem.grid, {});
  int bands = 0;
  const auto take = [&](const CostMap& band) {
    writer.add(band);
    ++bands;
  };
  build_cost_map_in_bands(dem, rover, options, take, /*tile_side=*/192);
  writer.finish();
  const CostMap tiled = read_cost_map(scratch / ".");
  EXPECT_EQ(bands, 3);
  EXPECT_GT(cv::countNonZero(whole.assumed == kUnseen), 500);
  EXPECT_TRUE(identical(tiled.assumed, whole.assumed));
  EXPECT_GT(whole.rocks.size(), 100U);
  EXPECT_EQ(tiled.rocks.size(), whole.rocks.size());
  EXPECT_TRUE(identical(tiled.surface, whole.surface));
  EXPECT_TRUE(identical(tiled.obstacles, whole.obstacles));
  EXPECT_TRUE(identical(tiled.zones, whole.zones));
  EXPECT_TRUE(identical(tiled.headings, whole.headings));
  EXPECT_EQ(cv::countNonZero(cv::abs(tiled.cost - whole.cost) > 1e-2), 0);
}

TEST(CentresWithin, AreThoseOfTheDistanceTransform) {
  const Grid grid{.size = {90, 70}, .cell_x = 0.02, .cell_y = 0.02};
  cv::Mat1f luck(grid.size);
  cv::RNG(2).fill(luck, cv::RNG::UNIFORM, 0, 1);
  for (const double reach : {0.0, 0.02, 0.061, 0.1, 0.333, 9.0}) {
    for (const double share : {0.0, 0.0005, 0.02}) {
      EXPECT_TRUE(identical(centres_within(luck < share, grid, reach), distance_to(luck < share, grid) <= reach))
          << reach;
    }
  }
}

}  // namespace
}  // namespace shadowline
