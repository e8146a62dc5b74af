#include "planner/plan.h"

#include <opencv2/imgproc.hpp>

#include "planner/segments.h"
#include "tests/planner/cost_fields.h"

namespace shadowline {
namespace {

Plan plan_across(const CostField& field, const PlanOptions& options = {}, const Ground* ground = nullptr) {
  return plan_path(space_on(field, ground), {{-2, 0}, 0}, {{2, 0}, {}}, options);
}

TEST(Plan, GoesRoundADiscNearlyByItsTangents) {
  const CostField field = field_of([](const Vec2& place) { return place.norm() < 1 ? kInfinity : 1; });
  const Plan plan = plan_across(field);
  const double shortest = 2 * std::sqrt(3) + kPi / 3;
  EXPECT_GT(plan.length, shortest - 0.01);
  EXPECT_LT(plan.length, 1.04 * shortest);
  EXPECT_LE(plan.motions.size(), 9U);
  for (std::size_t i = 1; i < plan.segments.corners.size(); ++i) {
    EXPECT_GT(distance_to_segment(Vec2::Zero(), plan.segments.corners[i - 1], plan.segments.corners[i]), 0.985);
  }
  EXPECT_NEAR(plan.cost, plan.length, 1e-6);
}

TEST(Plan, GoesRoundTheNearerEndOfAWall) {
  const CostField field = field_of([](const Vec2& place) {
    return std::abs(place.x()) < 0.1 && place.y() > -2.5 && place.y() < 1.5 ? kInfinity : 1;
  });
  const double shortest = 2 * std::hypot(1.9, 1.5) + 0.2;
  for (const bool unrestricted : {false, true}) {
    const double length = plan_across(field, {.corridor = {.unrestricted = unrestricted}}).length;
    EXPECT_GT(length, shortest - 1e-6);
    EXPECT_LT(length, 1.04 * shortest);
  }
}

// The cheapest path across a border keeps cost × sin(angle to the border's normal). Here 1 × 0.8 = 4 × 0.2, so it
// crosses at the origin. The straight line would cross at y = -0.97, and cost 8% more.
TEST(Plan, RefractsBySnellsLaw) {
  const CostField field = field_of([](const Vec2& place) { return place.x() < 0 ? 1 : 4; });
  const Vec2 start(-1.5, -2);
  const Vec2 goal(2, 2 * std::tan(std::asin(0.2)));
  const double cheapest = start.norm() + 4 * goal.norm();
  const Plan plan = plan_path(space_on(field), {start, {}}, {goal, {}}, {});
  EXPECT_GT(plan.cost, cheapest - 1e-6);
  // A direction between two headings 26.6° apart is up to 2.8% longer. A segment may add 2%, and half the track.
  EXPECT_LT(plan.cost, 1.028 * 1.02 * cheapest + example_rover().track / 2);
  const auto crossing =
      std::find_if(plan.path.begin(), plan.path.end(), [](const Pose2& pose) { return pose.position.x() >= 0; });
  EXPECT_NEAR(crossing->position.y(), 0, 0.45);
}

TEST(Plan, FindsAGapOfOneCellFarFromTheCorridorAndOnlyThenSaysNoPath) {
  CostField field = field_of(open_ground);
  field.cost.col(151) = kInfinity;
  EXPECT_THAT(error_of<NoAnswer>([&] { plan_across(field); }), HasSubstr("no path"));
  field.cost(13, 151) = 1;
  EXPECT_NEAR(plan_across(field).length, 2 * std::hypot(2, 2.73), 0.3);
}

// No move cuts a corner, so a path exists just if usable cells join the ends by their sides.
TEST(Plan, HasAPathExactlyWhereAFloodFillFindsOne) {
  int with_path = 0;
  for (int seed = 0; seed < 20; ++seed) {
    CostField field = field_of(open_ground);
    cv::RNG random(seed + 1);
    for (int disc = 0; disc < 60; ++disc) {
      cv::circle(field.cost, {random.uniform(80, 220), random.uniform(0, 300)}, random.uniform(5, 25), kNan,
                 cv::FILLED);
    }
    cv::Mat1i regions;
    cv::connectedComponents(known_mask(field.cost), regions, 4);
    const bool joined = regions(field.grid.cell_at({-2, 0})) == regions(field.grid.cell_at({2, 0}));
    for (const PlannerKind planner : {PlannerKind::kCorridor, PlannerKind::kGrid}) {
      if (joined) {
        EXPECT_NO_THROW(plan_across(field, {planner})) << seed;
      } else {
        EXPECT_THROW(plan_across(field, {planner}), NoAnswer) << seed;
      }
    }
    if (joined) ++with_path;
  }
  EXPECT_GT(with_path, 0);
  EXPECT_LT(with_path, 20);
}

TEST(Plan, TradesCostForLengthToFitTheTether) {
  const CostField field =
      field_of([](const Vec2& place) { return std::abs(place.x()) < 0.5 && std::abs(place.y()) < 1.5 ? 6 : 1; });
  EXPECT_GT(plan_across(field).length, 5);
  EXPECT_LE(plan_across(field, {.max_length = 4.5}).length, 4.5);
  EXPECT_THAT(error_of<NoAnswer>([&] { plan_across(field, {.max_length = 3.9}); }), HasSubstr("tether"));
  EXPECT_EQ(field.cost(0, 0), 1);
}

TEST(Plan, AvoidsWhatOnlyTheSurfaceShows) {
  const FormulaGround ground([](const Vec2& place) { return place.norm() < 0.08 ? 0.15 : 0; });
  EXPECT_STREQ(stance_fault(ground, example_rover(), {}), "belly clearance");
  const CostField field = field_of(open_ground);
  for (const Pose2& pose : plan_across(field, {}, &ground).path) EXPECT_GT(pose.position.norm(), 0.15);
  // The places that it closed must not show in the caller's costs.
  EXPECT_TRUE(identical(field.cost, field_of(open_ground).cost));
}

}  // namespace

}  // namespace shadowline
