#include "dem/merge/levels.h"

#include "dem/merge/ground_under.h"
#include "dem/merge/level_map.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

Level level_at(float height, float weight) { return {.weight = weight, .height = height, .local_precision = 1e4}; }

// From 0 to 1 m, and seen to be open up to `top`.
Column column_open_to(float top) {
  Column column{.high = 1};
  for (int sample = 0; sample < column.samples(); ++sample) column.is_open[sample] = column.height_of(sample) < top;
  return column;
}

TEST(Levels, KeepsAnOverhangAsThickAsWhatWasNotSeenThrough) {
  const auto levels = resolve_levels({level_at(0, 10), level_at(1, 1)}, column_open_to(0.7F));
  ASSERT_EQ(levels.size(), 2U);
  EXPECT_NEAR(levels[1].thickness, 0.3, 0.02);
}

TEST(Levels, KeepsOnlyTheTopOfSolidRockAndDropsAWeakSurfaceThatIsSeenThrough) {
  const auto rock = resolve_levels({level_at(0, 1), level_at(1, 1)}, column_open_to(0));
  ASSERT_EQ(rock.size(), 1U);
  EXPECT_EQ(rock[0].height, 1);
  EXPECT_GE(rock[0].local_variance(), 0.25);
  EXPECT_EQ(resolve_levels({level_at(0, 10), level_at(1, 1)}, column_open_to(0)).back().height, 0);
  const auto phantom = resolve_levels({level_at(0, 10), level_at(1, 1)}, column_open_to(2));
  ASSERT_EQ(phantom.size(), 1U);
  EXPECT_EQ(phantom[0].height, 0);
}

TEST(Levels, KeepsAWeakThinRailThatNoOneLookedThroughAndAnyThatWasScanned) {
  EXPECT_EQ(resolve_levels({level_at(0, 10), level_at(1, 1)}, column_open_to(0.99F)).back().height, 1);
  Level scanned = level_at(1, 1);
  scanned.is_scanned = true;
  EXPECT_EQ(resolve_levels({level_at(0, 10), scanned}, column_open_to(2)).back().height, 1);
}

TEST(Levels, CountsHeadroomOnlyUpToABarThatHasNoLevel) {
  Column gate = column_open_to(0.9F);
  gate.is_open[15] = false;
  EXPECT_NEAR(resolve_levels({level_at(0, 1), level_at(1, 1)}, gate).at(1).thickness, 0.76, 0.02);
  // A sill up to 25 cm leaves no way through.
  for (int sample = 0; sample < 15; ++sample) gate.is_open[sample] = false;
  EXPECT_EQ(resolve_levels({level_at(0, 1), level_at(1, 1)}, gate).size(), 1U);
  EXPECT_EQ(resolve_levels({level_at(0, 10), level_at(1, 1)}, gate).at(0).height, 1);
}

TEST(LevelMap, LetsANearViewOutweighAFarOneAndHoldsOnlyTheTilesThatWereSeen) {
  LevelMap map(0.5);
  for (const cv::Point cell : {cv::Point(-1, -1), cv::Point(9000, 5000)}) {
    map.add_facts(cell, {.state = kCellMeasured});
    map.add_level(cell, level_at(0.08F, 1));
    map.add_level(cell, level_at(0, 79));
  }
  map.make_columns();
  const TiledDem dem = map.finish(map.measured_cells(), /*channels=*/0);
  EXPECT_EQ(dem.tiles.size(), 2U);
  EXPECT_EQ(dem.grid.centre(0, 0), Vec2(-0.25, 0.25));
  const Dem corner = dem.window({0, 0, 2, 2});
  EXPECT_NEAR(corner.height(0, 0), 0.001, 1e-6);
  EXPECT_EQ(corner.state(1, 1), kCellOutOfView);
}

TEST(GroundUnder, TakesTheLowestSurfaceWithEnoughRoomAboveIt) {
  const std::vector<SurfaceLevel> levels = {{.cell = {1, 1}, .height = 0},
                                            {.cell = {1, 1}, .height = 0.7F, .thickness = 0.2F},
                                            {.cell = {1, 1}, .height = 2, .thickness = 0.3F}};
  Dem top = blank_dem(square_grid(1, 2), /*channels=*/0);
  top.height = 2;
  for (const auto& [headroom, height] : {std::pair(0.4, 0.0F), std::pair(0.6, 0.7F), std::pair(1.1, 2.0F)}) {
    Dem ground = top;
    lower_to_ground_under(levels, headroom, ground);
    EXPECT_EQ(ground.height(1, 1), height);
    EXPECT_EQ(top.height(1, 1), 2);
  }
}

}  // namespace
}  // namespace shadowline
