
#include "costmap/build_cost_map.h"
#include "core/headings.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

CostMap costs_of(const Heights& heights, const CostMapOptions& options = {}) {
  return build_cost_map(dem_of(square_grid(0.02, 2), heights), example_rover(), options);
}
int zone_at(const CostMap& map, double x, double y = 0) { return map.zones(map.grid.cell_at({x, y})); }
int hazards_at(const CostMap& map, double x) { return map.hazards(map.grid.cell_at({x, 0})); }

TEST(CostMap, GoesFromGreenThroughOrangeToRedWithTheSlope) {
  for (const auto& [angle, zone] :
       {std::pair(0, kZoneGreen), std::pair(10, kZoneGreen), std::pair(20, kZoneOrange), std::pair(27, kZoneRed)}) {
    const CostMap map =
        costs_of([rise = std::tan(radians(angle))](const Vec2& place) { return rise * place.dot(Vec2(0.6, 0.8)); });
    EXPECT_NEAR(map.slope(100, 100), angle, 0.01);
    EXPECT_EQ(zone_at(map, 0), zone);
    EXPECT_EQ(hazards_at(map, 0), zone == kZoneRed ? kTooSteep : 0);
    EXPECT_GE(map.cost(100, 100), 1);
  }
}

TEST(CostMap, GrowsARockByTheFootprintAndTheMarginsAndListsIt) {
  const CostMap map = costs_of([](const Vec2& place) {
    return place.norm() < 0.08 ? 0.11 : (place - Vec2(0, 1)).norm() < 0.05 ? 0.04 : 0;
  });
  // 0.08 of rock, 0.32 of rover, 0.05 of margin and 0.02 of localisation.
  EXPECT_NE(hazards_at(map, 0.45) & kTooHighStep, 0);
  EXPECT_TRUE(std::isinf(map.cost(map.grid.cell_at({0.45, 0}))));
  EXPECT_EQ(zone_at(map, 0.53), kZoneGreen);
  ASSERT_EQ(map.rocks.size(), 2U);
  EXPECT_EQ(map.rocks[0].level, 1);
  EXPECT_EQ(map.rocks[1].level, 3);
  EXPECT_NEAR(map.rocks[1].height, 0.11, 0.01);
  EXPECT_LT(map.rocks[1].centre.norm(), 0.02);
}

TEST(CostMap, ForbidsALowStepThatIsUncertainButNotUncertainLevelGround) {
  Dem dem = dem_of(square_grid(0.02, 2), [](const Vec2& place) { return place.norm() < 0.08 ? 0.05 : 0; });
  EXPECT_NE(zone_at(build_cost_map(dem, example_rover(), {}), 0), kZoneRed);
  dem.local_sigma = cv::Mat1f(dem.grid.size, 0.015F);
  EXPECT_EQ(zone_at(build_cost_map(dem, example_rover(), {}), 0), kZoneRed);
  EXPECT_EQ(zone_at(build_cost_map(dem, example_rover(), {}), 1), kZoneGreen);
}

TEST(CostMap, CallsABumpWithinTheNoiseUncertainAndNoRock) {
  const auto map_of = [](double height, float sigma) {
    Dem dem = dem_of(square_grid(0.02, 2), [=](const Vec2& place) { return place.norm() < 0.06 ? height : 0; });
    dem.local_sigma = cv::Mat1f(dem.grid.size, sigma);
    return build_cost_map(dem, example_rover(), {});
  };
  const cv::Point middle(100, 100);
  const CostMap clear = map_of(0.065, 0.008F);
  EXPECT_EQ(hazards_at(clear, 0), kTooHighStep);
  EXPECT_EQ(clear.rocks.size(), 1U);
  EXPECT_EQ(clear.uncertain(middle), 0);

  const CostMap noisy = map_of(0.065, 0.03F);
  EXPECT_EQ(hazards_at(noisy, 0), kTooUncertain);
  EXPECT_TRUE(noisy.rocks.empty());
  EXPECT_EQ(noisy.uncertain(middle), 1);

  const CostMap low = map_of(0.028, 0.015F);
  EXPECT_EQ(zone_at(low, 0), kZoneOrange);
  EXPECT_EQ(low.uncertain(middle), 1);
  EXPECT_EQ(zone_at(low, 1), kZoneGreen);

  // What would stop the rover is a rock in any noise.
  EXPECT_EQ(map_of(0.15, 0.1F).rocks.size(), 1U);
  EXPECT_EQ(zone_at(map_of(0, 0.03F), 0), kZoneOrange);
}

TEST(CostMap, ListsAWideLowSlabAsOneRock) {
  const CostMap map =
      costs_of([](const Vec2& place) { return std::abs(place.x()) < 0.7 && std::abs(place.y()) < 0.25 ? 0.2 : 0; });
  ASSERT_EQ(map.rocks.size(), 1U);
  EXPECT_NEAR(map.rocks[0].radius, 0.7, 0.03);
}

TEST(CostMap, CountsWhatANarrowGapMayHideOnTopOfTheStepThatShows) {
  Dem dem = dem_of(square_grid(0.02, 2), [](const Vec2& place) {
    return place.norm() < 0.02 ? kNan : place.norm() < 0.08 ? 0.05 : 0;
  });
  dem.ceiling = cv::Mat1f(dem.grid.size, kNan);
  dem.ceiling.setTo(0.055, dem.state == kCellOccluded);
  EXPECT_EQ(zone_at(build_cost_map(dem, example_rover(), {}), 0), kZoneOrange);
  dem.ceiling.setTo(0.1, dem.state == kCellOccluded);
  EXPECT_EQ(zone_at(build_cost_map(dem, example_rover(), {}), 0), kZoneRed);
}

TEST(CostMap, ListsARockOnARidgeButNotTheRidge) {
  const CostMap map = costs_of([](const Vec2& place) {
    const double rock = (place - Vec2(0.5, 0)).norm() < 0.07 ? 0.12 : 0;
    return rock + std::max(0.05 - 0.4 * std::abs(place.y()), 0.0);
  });
  ASSERT_EQ(map.rocks.size(), 1U);
  EXPECT_LT((map.rocks[0].centre - Vec2(0.5, 0)).norm(), 0.03);
}

TEST(CostMap, BridgesANarrowGapBetweenLevelEdgesAndNoOther) {
  const auto gap = [](double width, double drop) {
    return costs_of([=](const Vec2& place) { return place.x() < 0 ? 0 : place.x() < width ? kNan : -drop; });
  };
  EXPECT_EQ(zone_at(gap(0.02, 0), 0.01), kZoneOrange);
  // This one is wider than a wheel, which could drop into it lengthwise.
  const CostMap crack = gap(0.1, 0);
  const cv::Point in_crack = crack.grid.cell_at({0.05, 0});
  EXPECT_EQ(crack.zones(in_crack), kZoneRed);
  EXPECT_TRUE(holds_all(crack.headings(in_crack), headings_swept(0)));
  EXPECT_EQ(gap(0.1, 0.15).headings(in_crack) & headings_swept(0), 0U);
  const CostMap wide = gap(0.3, 0);
  EXPECT_EQ(zone_at(wide, 0.15), kZoneUnknown);
  EXPECT_TRUE(std::isnan(wide.cost(wide.grid.cell_at({0.15, 0}))));
  EXPECT_EQ(hazards_at(wide, -0.3), kNearUnknown);
  EXPECT_EQ(zone_at(wide, -0.3), kZoneRed);
  EXPECT_NEAR(wide.surface(wide.grid.cell_at({-0.05, 0})), 0, 1e-6);
}

// A front wheel's outer corner is 0.348 m from the centre. The margin is 0.07 m, of which 0.02 m is for localisation.
TEST(CostMap, KeepsFurtherFromUnknownGroundThatCouldHideARockThanFromAHole) {
  const auto first_open_x = [](float ceiling) {
    Dem dem = dem_of(square_grid(0.01, 1), [](const Vec2& place) { return place.x() < 0 ? kNan : 0; });
    dem.ceiling = cv::Mat1f(dem.grid.size, ceiling);
    const CostMap map = build_cost_map(dem, example_rover(), {});
    cv::Point cell(100, 100);
    while (map.zones(cell) == kZoneRed) ++cell.x;
    return map.grid.centre(cell).x() - 0.005;
  };
  EXPECT_NEAR(first_open_x(0.05F), 0.348 + 0.02 + 0.005, 0.005);
  EXPECT_NEAR(first_open_x(0.1F), 0.348 + 0.07 + 0.005, 0.005);
}

TEST(CostMap, TakesTheBlindPatchAsSafeOnlyWhenTold) {
  Dem dem = dem_of(square_grid(0.02, 2), [](const Vec2& place) { return place.norm() < 0.8 ? kNan : 0; });
  dem.state.setTo(kCellOutOfView, dem.state == kCellOccluded);
  EXPECT_EQ(zone_at(build_cost_map(dem, example_rover(), {}), 0), kZoneUnknown);
  EXPECT_EQ(zone_at(build_cost_map(dem, example_rover(), {.blind_patch = {1, {}}}), 0), kZoneOrange);
}

TEST(CostMap, LaysTheOperatorsZonesSoilAndWeightsOverIt) {
  CostMapOptions options{.weights = {.soil = 10}, .overlay = {cv::Mat1b::zeros(200, 200), cv::Mat1f::zeros(200, 200)}};
  options.overlay.zones.colRange(150, 200) = kZoneRed;
  options.overlay.looseness.colRange(0, 70) = 0.5F;
  const CostMap map = costs_of(level, options);
  EXPECT_EQ(hazards_at(map, 0.7), kKeptOut);
  EXPECT_NEAR(map.cost(map.grid.cell_at({-1.2, 0})), 6, 1e-3);
  EXPECT_NEAR(map.cost(map.grid.cell_at({0, 0})), 1, 1e-3);
}

TEST(CostMap, WritesNothingIntoTheDemOrTheOverlay) {
  Dem dem = dem_of(square_grid(0.02, 2), [](const Vec2& place) { return place.norm() < 0.8 ? kNan : 0.1 * place.x(); });
  dem.state.setTo(kCellOutOfView, dem.state == kCellOccluded);
  dem.local_sigma = 0.01 * cv::abs(dem.height);
  dem.ceiling = cv::Mat1f(dem.grid.size, 0.5F);
  CostMapOptions options{.blind_patch = {.radius = 0.4}};
  options.overlay = {cv::Mat1b(dem.grid.size, kZoneOrange), cv::Mat1f(dem.grid.size, 0.5F)};
  options.overlay.zones.colRange(150, 200) = kZoneRed;
  const std::vector<cv::Mat> inputs = {
      dem.height, dem.state, dem.local_sigma, dem.ceiling, options.overlay.zones, options.overlay.looseness};
  std::vector<cv::Mat> copies(inputs.size());
  for (std::size_t i = 0; i < inputs.size(); ++i) inputs[i].copyTo(copies[i]);
  build_cost_map(dem, example_rover(), options);
  for (std::size_t i = 0; i < inputs.size(); ++i) EXPECT_TRUE(identical(inputs[i], copies[i])) << i;
}

}  // namespace

}  // namespace shadowline
