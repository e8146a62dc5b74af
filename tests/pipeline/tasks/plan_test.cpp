// From heights in memory to a ranked plan, and the typed results against the commands' files.
#include "core/types/terrain.h"
#include "shadowline/driving.h"
#include "tests/support/api.h"
#include "tests/support/products.h"

namespace shadowline {
namespace {

// 6 m by 4 m, far from the origin. It rises 1 in 10 along x, and has a boulder of radius 0.3 m at 5003,-202.
// The boulder is 0.2 m high: above the belly of IDEFIX, and below its solar panels.
api::Dem slope_with_boulder() {
  const api::Grid grid{.west = 5000, .north = -200, .cell_x = 0.02, .cell_y = 0.02};
  std::vector<float> heights;
  for (int row = 0; row < 200; ++row) {
    for (int column = 0; column < 300; ++column) {
      const bool boulder = std::hypot(grid.x(column) - 5003, grid.y(row) + 202) < 0.3;
      heights.push_back(static_cast<float>((grid.x(column) - 5000) / 10 + (boulder ? 0.2 : 0)));
    }
  }
  return {.grid = grid, .height = {300, 200, heights}};
}

TEST(ApiPlan, GoesRoundABoulderOnACostMapFromMemoryAndOutranksDrivingIntoIt) {
  const api::CostMap map = api::make_cost_map({.dem = slope_with_boulder(), .rover = "idefix"});
  EXPECT_EQ(map.grid().west, 5000);
  EXPECT_NEAR(map.slope()(50, 100), degrees(std::atan(0.1)), 0.05);
  EXPECT_EQ(map.zones()(50, 100), 1);
  EXPECT_EQ(map.zones()(150, 100), 3);

  const api::PlanResult plan = api::plan({.map = map, .from = api::Place{5001, -202, 0}, .to = api::Place{5005, -202}});
  // The rover's centre needs between 0.3 and 1 m of room beside the boulder.
  EXPECT_GT(plan.length, 2 * std::hypot(2, 0.6));
  EXPECT_LT(plan.length, 2 * std::hypot(2, 1.3));
  EXPECT_NEAR(plan.segments.back().to.x, 5005, 0.02);
  for (const api::Pose& pose : plan.path) EXPECT_GT(std::hypot(pose.x - 5003, pose.y + 202), 0.6);

  const api::EvaluateResult evaluation = api::evaluate(
      {.map = map, .start = plan.start, .chains = {{"straight", {{.delta_position = 4}}}, plan.chain}, .runs = 5});
  ASSERT_EQ(evaluation.ranking.size(), 2U);
  EXPECT_EQ(evaluation.ranking[0].name, "planned");
  EXPECT_EQ(evaluation.ranking[1].collision_probability[2].mean, 1);
}

TEST(ApiPlan, TellsBadInputFromNoAnswer) {
  const api::CostMap map = api::make_cost_map({.dem = slope_with_boulder()});
  const auto refusal_of_goal = [&](double x, double y) {
    return refusal_of([&] { api::plan({.map = map, .from = api::Place{5001, -202}, .to = api::Place{x, y}}); });
  };
  EXPECT_THAT(refusal_of_goal(5003, -202), testing::StartsWith("no answer: the goal 5003.000,-202.000 is forbidden"));
  EXPECT_THAT(refusal_of_goal(0, 0), testing::StartsWith("bad input: the goal 0.000,0.000 is off the map"));
  EXPECT_THAT(refusal_of_goal(kNan, 0), testing::StartsWith("bad input: --to"));
  EXPECT_THAT(refusal_of([&] { api::evaluate({.map = map}); }), testing::StartsWith("bad input"));
  EXPECT_THAT(refusal_of([&] {
                api::evaluate({.map = map, .start = api::Pose{5001, -202}, .chains = {{"a", {{kNan}}}}});
              }),
              testing::StartsWith("bad input: delta_position"));
  EXPECT_THAT(refusal_of([&] { api::evaluate({.map = map, .chains = {{"a", {{1}}}}}); }), HasSubstr("no start"));

  api::Dem dem = slope_with_boulder();
  dem.sigma = {2, 2, std::vector<float>(4)};
  EXPECT_THAT(refusal_of([&] { api::make_cost_map({.dem = dem}); }), testing::StartsWith("bad input: the DEM's sigma"));
  dem = slope_with_boulder();
  dem.grid.cell_y = -0.02;
  EXPECT_THAT(refusal_of([&] { api::make_cost_map({.dem = dem}); }), testing::StartsWith("bad input: the DEM's grid"));
  EXPECT_THAT(refusal_of([] { api::make_cost_map({}); }), testing::StartsWith("bad input"));
}

TEST(ApiPlan, TrustsNoFillerAndNoHeightThatWasNotMeasured) {
  api::Dem dem = slope_with_boulder();
  std::vector<float> heights(dem.height.data(), dem.height.data() + dem.height.size());
  heights[0] = 1e20F;
  dem.height = {300, 200, heights};
  EXPECT_THAT(refusal_of([&] { api::make_cost_map({.dem = dem}); }), testing::StartsWith("bad input: the heights run"));

  std::vector<std::uint8_t> state(heights.size(), kCellMeasured);
  std::fill_n(state.begin(), state.size() / 2, kCellOccluded);
  dem.state = {300, 200, state};
  const api::Layer<std::uint8_t> zones = api::make_cost_map({.dem = dem}).zones();
  EXPECT_EQ(zones(50, 50), 0);
  EXPECT_EQ(zones(50, 150), 1);
}

TEST(ApiPlan, RefusesACostMapWithALayerMissingOrOfAnotherSize) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  const auto expected =
      testing::AllOf(testing::StartsWith("bad input"), HasSubstr("reasons.tif"), HasSubstr("shadowline costmap"));
  fs::remove(work + "/costmap/reasons.tif");
  EXPECT_THAT(refusal_of([&] { api::read_cost_map(work); }), expected);
  write_tiff(work + "/costmap/reasons.tif", cv::Mat1b(4, 4, std::uint8_t{0}), {});
  EXPECT_THAT(refusal_of([&] { api::read_cost_map(work); }), expected);
}

TEST(ApiPlan, GivesWhatTheCommandsWrite) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  must_run({"plan", work, "--from", kSmallStart, "--to", kSmallGoal, "-o", scratch / "plan.json"});
  must_run({"evaluate", work, "--commands", scratch / "plan.json", "-o", scratch / "ranking", "--runs", "8"});
  const Json planned = read_json(scratch / "plan.json");
  const Json evaluated = read_json(scratch / "ranking/evaluation.json")["chains"]["planned"];
  const auto files_before = contents_of(work);

  const api::CostMap map = api::read_cost_map(work);
  const api::PlanResult plan = api::plan({.map = map, .from = api::Place{1.6, 0, 0}, .to = api::Place{2.8, 0.4}});
  EXPECT_EQ(plan.cost, planned["cost"]);
  ASSERT_EQ(plan.path.size(), planned["path"].size());
  EXPECT_EQ(plan.path.back().heading, planned["path"].back()[2]);
  const api::ChainRisk risk =
      api::evaluate({.map = work, .start = plan.start, .chains = {plan.chain}, .runs = 8}).ranking.at(0);
  EXPECT_NEAR(risk.risk.mean, evaluated["risk"], 1e-6);
  EXPECT_NEAR(risk.energy.high, evaluated["confidence"]["energy"][1], 1e-3);
  EXPECT_EQ(contents_of(work), files_before);

  // The layers of the DEM are all that its cost map takes, where no ground is taken as safe unseen.
  const api::Layer<float> cost = api::make_cost_map({.dem = api::read_dem(work)}).cost();
  ASSERT_EQ(cost.size(), map.cost().size());
  EXPECT_EQ(std::memcmp(cost.data(), map.cost().data(), cost.size() * sizeof(float)), 0);
}

}  // namespace
}  // namespace shadowline
