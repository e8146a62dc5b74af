#include "robot/navigation/local_planner.h"

#include "tests/support/scratch.h"

namespace shadowline {
namespace {

constexpr double kVfhStep = 0.2;

// Cells of 2 cm within 3 m of the origin, closed where `closed` holds.
CostField field_closed_where(const std::function<bool(const Vec2&)>& closed) {
  const Grid grid = square_grid(0.02, 3);
  CostField field{grid, cv::Mat1f(grid.size)};
  for (int y = 0; y < grid.size.height; ++y) {
    for (int x = 0; x < grid.size.width; ++x) field.cost(y, x) = closed(grid.centre(x, y)) ? kInfinity : 1;
  }
  return field;
}

// The way from -1,0 to 1,0, with its start.
std::optional<std::vector<Vec2>> vfh_way_east(const CostField& field, double reach = 3) {
  const Vec2 start(-1, 0);
  auto places = search_vfh_star(field, start, /*heading=*/0, /*target=*/{1, 0}, kVfhStep, reach);
  if (places) places->insert(places->begin(), start);
  return places;
}

TEST(VfhStar, GoesStraightOverOpenGround) {
  const auto way = vfh_way_east(field_closed_where([](const Vec2&) { return false; })).value();
  EXPECT_EQ(way.back(), Vec2(1, 0));
  EXPECT_NEAR(path_length(way), 2, 1e-9);
}

TEST(VfhStar, RoundsADiscByNearlyTheShortestWay) {
  constexpr double kRadius = 0.5;
  const auto way = vfh_way_east(field_closed_where([](const Vec2& place) { return place.norm() < kRadius; })).value();
  for (std::size_t i = 1; i < way.size(); ++i) {
    EXPECT_GT(distance_to_segment(Vec2::Zero(), way[i - 1], way[i]), kRadius - 0.015);
  }
  // Two tangents and the arc between them.
  const double shortest = 2 * std::sqrt(1 - square(kRadius)) + 2 * kRadius * std::asin(kRadius);
  EXPECT_GT(path_length(way), shortest - 0.02);
  EXPECT_LT(path_length(way), 1.15 * shortest);
}

TEST(VfhStar, FindsTheGapInAWallIfItIsWithinReach) {
  const auto wall = [](const Vec2& place) { return std::abs(place.x()) < 0.1 && std::abs(place.y() - 1) > 0.2; };
  const CostField field = field_closed_where(wall);
  const auto way = vfh_way_east(field).value();
  for (std::size_t i = 1; i < way.size(); ++i) {
    if (way[i - 1].x() < 0 && way[i].x() >= 0) {
      EXPECT_NEAR(way[i].y(), 1, 0.3);
    }
  }
  EXPECT_EQ(way.back(), Vec2(1, 0));
  EXPECT_FALSE(vfh_way_east(field, /*reach=*/1.2));
}

TEST(VfhStar, FindsNoWayThroughAClosedWall) {
  EXPECT_FALSE(vfh_way_east(field_closed_where([](const Vec2& place) { return std::abs(place.x()) < 0.1; })));
}

}  // namespace
}  // namespace shadowline
