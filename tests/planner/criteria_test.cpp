#include "planner/criteria.h"

#include "tests/planner/cost_fields.h"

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
    const cv::Mat1f cost = weighted_field({map.grid, map.cost}, map, example_rover(), criteria, {{0, 0, 1.5}}).cost;
    EXPECT_GT(cost(bad), 1.2);
    EXPECT_NEAR(cost(good), 1, 1e-4);
  }
  // The cost map is shared with other stages, and must be as it was.
  EXPECT_EQ(cv::countNonZero(map.cost != 1), 0);
  EXPECT_EQ(cv::sum(map.slope)[0], 20);
  EXPECT_EQ(cv::sum(map.looseness)[0], 1);
}

TEST(Criteria, TimeCountsSlopesAndTurnsAndTetherOnlyTheDistance) {
  const CostField field = field_of(open_ground);
  const cv::Mat1f zeros = cv::Mat1f::zeros(field.grid.size);
  CostMap map{.grid = field.grid, .slope = zeros.clone(), .looseness = zeros};
  const cv::Point steep(10, 10);
  map.slope(steep) = 25;
  const CriteriaInputs inputs{.climbing_time = [](double slope) { return 1 + slope / radians(25); }};
  const auto space_for = [&](const Criteria& criteria) {
    return space_on(weighted_field(field, map, example_rover(), criteria, inputs));
  };
  const DriveSpace time = space_for({.terrain = 0, .time = 1}), tether = space_for({.terrain = 0, .tether = 1});
  // Up takes twice as long, and down no longer.
  EXPECT_NEAR(time.field.cost(steep), 1.5, 0.02);
  EXPECT_NEAR(tether.field.cost(steep), 1, 0.02);
  for (const Motion& motion : {Motion{.turn = kPi / 2}, Motion{.length = -1}}) {
    EXPECT_GT(time.price({}, motion), std::abs(motion.length) + 0.2);
    EXPECT_NEAR(tether.price({}, motion), std::abs(motion.length), 0.02);
  }
}

}  // namespace
}  // namespace shadowline
