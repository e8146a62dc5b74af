#include "planner/criteria.h"

#include "tests/support/terrain.h"

namespace shadowline {
namespace {

TEST(Criteria, EachRaisesTheCostOnlyWhereItApplies) {
  const Dem dem =
      dem_of(square_grid(0.05, 3), [](const Vec2& place) { return std::abs(place.x() - 1) < 0.1 ? 1.2 : 0; });
  const cv::Mat1f zeros = cv::Mat1f::zeros(dem.grid.size);
  CostMap map{.grid = dem.grid,
              .cost = zeros + 1,
              .slope = zeros.clone(),
              .step = zeros,
              .roughness = zeros,
              .looseness = zeros.clone(),
              .surface = dem.height,
              .rocks = {{{2, 0.3}, 0.2, 0.1, 3}}};
  const cv::Point bad = dem.grid.cell_at({2, 0});
  const cv::Point good = dem.grid.cell_at({-2, 0});
  map.slope(bad) = 20;
  map.looseness(bad) = 1;
  for (double Criteria::*criterion :
       {&Criteria::tipping, &Criteria::sliding, &Criteria::soil, &Criteria::snagging, &Criteria::sight}) {
    Criteria criteria;
    criteria.*criterion = 5;
    const cv::Mat1f cost = weighted_cost(map, example_rover(), criteria, {0, 0, 1.5});
    EXPECT_GT(cost(bad), 1.2);
    EXPECT_NEAR(cost(good), 1, 1e-4);
  }
  // The cost map is shared with other stages, and must be as it was.
  EXPECT_EQ(cv::countNonZero(map.cost != 1), 0);
  EXPECT_EQ(cv::sum(map.slope)[0], 20);
  EXPECT_EQ(cv::sum(map.looseness)[0], 1);
}

}  // namespace
}  // namespace shadowline
