
#include "evaluator/ranking.h"
#include "costmap/build_cost_map.h"
#include "evaluator/vehicle.h"
#include "io/driving/rules_file.h"
#include "io/driving/soil_file.h"
#include "pipeline/support/map_source.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

Chain straight_metre(const std::string& name, double rate = 2) { return {name, {{1, 0, radians(rate)}}}; }

std::vector<ChainSummary> ranked(const std::vector<Chain>& chains, const Ground& ground,
                                 const std::string& rover = "idefix") {
  const Scenario scenario{ground, read_rover(rover), read_soil("mars"), read_rules("")};
  std::vector<ChainRuns> runs;
  for (const Chain& chain : chains) {
    const SteeredChain steered(scenario, chain);
    ChainRuns& one = runs.emplace_back(ChainRuns{chain.name, run_reference(scenario, steered), {}});
    for (int draw = 0; draw < 60 && reason_to_rule_out(one.reference).empty(); ++draw) {
      one.drawn.push_back(run_drawn(scenario, steered, one.reference, draw));
    }
  }
  return rank_chains(scenario, runs);
}

FormulaGround level_ground(double sigma = 0.002) { return FormulaGround(level, sigma, /*top=*/0); }

Terrain mapped_for_idefix(const Heights& heights) {
  return {build_cost_map(dem_of(square_grid(0.02, 3), heights), read_rover("idefix"), {}), cv::Mat1f(), Mesh()};
}

TEST(Ranking, AnOrdinaryDriveScoresNearAHalfAndUncertainGroundMore) {
  const ChainSummary plain = ranked({straight_metre("plain")}, level_ground())[0];
  EXPECT_NEAR(plain.risk.mean, 0.5, 0.1);
  EXPECT_LT(plain.risk.low, plain.risk.mean);
  // A metre at the rim's speed, and some slip.
  EXPECT_NEAR(plain.time.mean * radians(2) * 0.107, 1.2, 0.1);
  EXPECT_GT(ranked({straight_metre("plain")}, level_ground(0.03))[0].risk.low, plain.risk.high);
}

TEST(Ranking, ChainsMeetTheSameDrawsSoEqualOnesAreTied) {
  const std::vector<ChainSummary> ranking =
      ranked({straight_metre("slow", 1), straight_metre("fast", 4)}, level_ground());
  EXPECT_EQ(ranking[0].name, "fast");
  EXPECT_EQ(ranking[0].risk.mean, ranking[1].risk.mean);
  EXPECT_THAT(ranking[0].tied_with, testing::ElementsAre("slow"));
}

TEST(Ranking, CountsCollisionsByPartAndRanksARuledOutChainLast) {
  const ChainSummary wheel = ranked({straight_metre("on")}, mapped_for_idefix(post_at({0.6, -0.19}, 0.08, 0.07)))[0];
  EXPECT_GT(wheel.collisions_by_part[kWheels][1], 0.95);
  EXPECT_EQ(wheel.collisions_by_part[kChassis][1], 0);
  for (const auto& [rock, part] :
       {std::pair(post_at({0.8, 0}, 0.05, 0.2), "chassis"), std::pair(post_at({0.8, 0.5}, 0.1, 0.5), "solar_panels")}) {
    const std::vector<ChainSummary> ranking =
        ranked({straight_metre("on"), {"back", {{-1, 0, radians(2)}}}}, mapped_for_idefix(rock));
    EXPECT_EQ(ranking[1].name, "on");
    EXPECT_THAT(ranking[1].ruled_out, HasSubstr(part));
    EXPECT_EQ(ranking[1].main_risk, kObstacleIndex);
  }
}

TEST(Ranking, AnyManoeuvreOnLevelGroundIsAnOrdinaryDrive) {
  for (const char* rover : {"idefix", "perseverance"}) {
    for (const double turn : {0, 45, -90, 180}) {
      const Chain chain{"a", {{0, radians(turn), radians(2)}, {1.4, 0, radians(2)}}};
      const ChainSummary summary = ranked({chain}, level_ground(0), rover)[0];
      EXPECT_LE(summary.risk.mean, 0.6) << rover << turn;
      EXPECT_EQ(summary.mishap_probability, 0) << rover << turn;
    }
  }
}

// The start alone is off by 0.02 m along each axis, which is 0.025 m on average.
TEST(Ranking, TheExpectedMissGrowsFromTheStartsErrorWithTheDistance) {
  const auto miss_after = [](double metres) {
    return ranked({{"a", {{metres, 0, radians(2)}}}}, level_ground(0))[0].expected_miss;
  };
  EXPECT_NEAR(miss_after(0.02), 0.02 * std::sqrt(kPi / 2), 0.004);
  EXPECT_GT(miss_after(3), 2 * miss_after(0.02));
}

TEST(Ranking, MeetsARidgeUnderTheBellyAndAWallThatNoRockListHas) {
  const auto ridge = [](const Vec2& place) { return place.x() > 0.6 && std::abs(place.y()) < 0.04 ? 0.18 : 0; };
  const auto wall = [](const Vec2& place) { return place.x() > 0.9 ? 0.4 : 0; };
  for (const auto& [heights, part] : {std::pair<Heights, const char*>(ridge, "chassis"), {wall, "is in the way"}}) {
    const ChainSummary summary = ranked({straight_metre("on")}, mapped_for_idefix(heights))[0];
    EXPECT_THAT(summary.ruled_out, HasSubstr(part));
    EXPECT_EQ(summary.failures[kCriticalCollision], 1);
  }
}

TEST(Ranking, CallsACrackAlongAWheelsTrackUnknownGroundAndCrossesOne) {
  const auto along = [](const Vec2& place) { return place.x() > 0.5 && std::abs(place.y() - 0.2) < 0.04 ? kNan : 0; };
  const ChainSummary dropped = ranked({straight_metre("on")}, mapped_for_idefix(along))[0];
  EXPECT_EQ(dropped.risk.mean, 1);
  EXPECT_EQ(dropped.main_risk, kUnknownGroundCause);
  EXPECT_EQ(dropped.failures[kLeavesKnownGround], 1);
  EXPECT_EQ(dropped.collisions[2].mean, 0);

  const auto across = [](const Vec2& place) { return std::abs(place.x() - 0.6) < 0.04 ? kNan : 0; };
  EXPECT_EQ(ranked({straight_metre("on")}, mapped_for_idefix(across))[0].mishap_probability, 0);
}

TEST(Ranking, CallsUnknownGroundUnderTheBellyOrAPanelByItsName) {
  for (const double aside : {0.0, 0.45}) {
    const ChainSummary summary =
        ranked({straight_metre("on")}, mapped_for_idefix(post_at({0.8, aside}, 0.09, kNan)))[0];
    EXPECT_EQ(summary.failures[kLeavesKnownGround], 1) << aside;
    EXPECT_EQ(summary.main_risk, kUnknownGroundCause);
  }
}

// The wheels' inner edges are 0.16 m from the middle.
TEST(Ranking, StraddlingAPitIsNoCollision) {
  const ChainSummary summary = ranked({straight_metre("on")}, mapped_for_idefix(post_at({0.6, 0}, 0.07, -0.3)))[0];
  EXPECT_LT(summary.mishap_probability, 0.1);
}

TEST(Ranking, ARoverMayLeaveARedZoneButNotEnterOne) {
  const Grid grid = square_grid(0.02, 3);
  CostMapOptions options{.overlay = {.zones = cv::Mat1b::zeros(grid.size)}};
  options.overlay.zones.colRange(0, grid.cell_at({-0.25, 0}).x) = kZoneRed;
  const Terrain terrain(build_cost_map(dem_of(grid, level), read_rover("idefix"), options), cv::Mat1f(), Mesh());
  const std::vector<ChainSummary> ranking = ranked({{"in", {{-0.1, 0, radians(2)}}}, straight_metre("out")}, terrain);
  EXPECT_EQ(ranking[0].mishap_probability, 0);
  EXPECT_THAT(ranking[1].ruled_out, HasSubstr("red zone"));
}

// The rear wheels start 0.21 m behind the centre, 0.19 m to each side.
TEST(Ranking, UnseenGroundIsRiskierThanMeasuredGroundAndItsLengthIsGiven) {
  Dem dem = dem_of(square_grid(0.02, 3), [](const Vec2& place) { return place.norm() < 1 ? kNan : 0; });
  dem.state.setTo(kCellOutOfView, dem.state == kCellOccluded);
  const Chain chain{"out", {{1.8, 0, radians(2)}}};
  MapData data{.sigma = cv::Mat1f::zeros(dem.grid.size), .rover = read_rover("idefix")};
  data.costs = build_cost_map(dem, data.rover, {.blind_patch = {.radius = 1.1}});
  doubt_unseen_ground(data);
  const ChainSummary unseen = ranked({chain}, data.terrain())[0];
  const ChainSummary seen = ranked({chain}, mapped_for_idefix(level))[0];
  EXPECT_NEAR(unseen.unseen_length, std::sqrt(1 - square(0.19)) + 0.21, 0.04);
  EXPECT_EQ(seen.unseen_length, 0);
  EXPECT_GT(unseen.risk.mean, seen.risk.high);
}

}  // namespace

}  // namespace shadowline
