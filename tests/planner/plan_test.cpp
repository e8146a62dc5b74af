
#include <opencv2/imgproc.hpp>

#include "planner/criteria.h"
#include "planner/segments.h"
#include "planner/tour.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

CostField field_of(const Heights& costs) { return {square_grid(0.02, 3), dem_of(square_grid(0.02, 3), costs).height}; }
double open_ground(const Vec2& /*place*/) { return 1; }

Plan plan_across(const CostField& field, const PlanOptions& options = {}, const Ground* ground = nullptr) {
  return plan_path(field, example_rover(), ground, {{-2, 0}, 0}, {{2, 0}, {}}, options);
}

TEST(Plan, GoesRoundADiscNearlyByItsTangents) {
  const CostField field = field_of([](const Vec2& place) { return place.norm() < 1 ? kInfinity : 1; });
  const Plan plan = plan_across(field);
  const double shortest = 2 * std::sqrt(3) + kPi / 3;
  EXPECT_GT(plan.length, shortest - 0.01);
  EXPECT_LT(plan.length, 1.04 * shortest);
  EXPECT_LE(plan.corners.size(), 6U);
  for (std::size_t i = 1; i < plan.corners.size(); ++i) {
    EXPECT_GT(distance_to_segment(Vec2::Zero(), plan.corners[i - 1], plan.corners[i]), 0.985);
  }
  EXPECT_LT(plan.cost, 1.05 * plan_across(field, {.corridor = {.unrestricted = true}}).cost);
}

TEST(Plan, FindsAGapOfOneCellFarFromTheCorridorAndOnlyThenSaysNoPath) {
  CostField field = field_of(open_ground);
  field.cost.col(151) = kInfinity;
  EXPECT_THAT(error_of<NoAnswer>([&] { plan_across(field); }), HasSubstr("no path"));
  field.cost(13, 151) = 1;
  EXPECT_NEAR(plan_across(field).length, 2 * std::hypot(2, 2.73), 0.3);
}

TEST(Plan, HasAPathExactlyWhereTheGridPlannerHas) {
  for (int seed = 0; seed < 20; ++seed) {
    CostField field = field_of(open_ground);
    cv::RNG random(seed + 1);
    for (int disc = 0; disc < 60; ++disc) {
      cv::circle(field.cost, {random.uniform(80, 220), random.uniform(0, 300)}, random.uniform(5, 25), kNan,
                 cv::FILLED);
    }
    EXPECT_EQ(error_of<NoAnswer>([&] { plan_across(field); }),
              error_of<NoAnswer>([&] { plan_across(field, {PlannerKind::kGrid}); }))
        << seed;
  }
}

TEST(Plan, TradesCostForLengthToFitTheTether) {
  const CostField field =
      field_of([](const Vec2& place) { return std::abs(place.x()) < 0.5 && std::abs(place.y()) < 1.5 ? 6 : 1; });
  EXPECT_GT(plan_across(field).length, 5);
  EXPECT_LE(plan_across(field, {.max_length = 4.5}).length, 4.5);
  EXPECT_THAT(error_of<NoAnswer>([&] { plan_across(field, {.max_length = 3.9}); }), HasSubstr("tether"));
}

TEST(Plan, AvoidsWhatOnlyTheSurfaceShows) {
  const FormulaGround ground([](const Vec2& place) { return place.norm() < 0.08 ? 0.15 : 0; });
  EXPECT_STREQ(stance_fault(ground, example_rover(), {}), "belly clearance");
  for (const Pose2& pose : plan_across(field_of(open_ground), {}, &ground).path) EXPECT_GT(pose.position.norm(), 0.15);
}

TEST(Tour, OrdersItsVisitsAndDropsTheLeastImportantForTheTether) {
  const std::vector<PointOfReference> points = {{"far", {2, 0}, 3}, {"near", {1, 0}, 1}, {"aside", {-2, 0}, 2}};
  const Tour tour = plan_tour(field_of(open_ground), example_rover(), nullptr, {{0, 0}, {}}, points, {.max_length = 3});
  EXPECT_THAT(tour.visits, testing::ElementsAre(testing::Key("near"), testing::Key("far")));
  EXPECT_THAT(tour.unreached, testing::ElementsAre(testing::Pair("aside", HasSubstr("tether"))));
  EXPECT_NEAR(tour.plan.length, 2, 0.05);
}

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
  const cv::Point bad = dem.grid.cell_at({2, 0}), good = dem.grid.cell_at({-2, 0});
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
}

}  // namespace

}  // namespace shadowline
