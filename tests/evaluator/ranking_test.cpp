
#include "evaluator/ranking.h"
#include "evaluator/vehicle.h"
#include "io/driving/rules_file.h"
#include "io/driving/soil_file.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

Chain straight_metre(const std::string& name, double rate = 2) { return {name, {{1, 0, radians(rate)}}}; }

std::vector<ChainSummary> ranked(const std::vector<Chain>& chains, const std::vector<Rock>& rocks,
                                 double sigma = 0.002) {
  const FormulaGround ground(level, sigma);
  Scenario scenario{ground, rocks, read_rover("idefix"), read_soil("mars"), read_rules("")};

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

TEST(Ranking, AnOrdinaryDriveScoresNearAHalfAndUncertainGroundMore) {
  const ChainSummary plain = ranked({straight_metre("plain")}, {})[0];
  EXPECT_NEAR(plain.risk.mean, 0.5, 0.1);
  EXPECT_LT(plain.risk.low, plain.risk.mean);
  // A metre at the rim's speed, and some slip.
  EXPECT_NEAR(plain.time.mean * radians(2) * 0.107, 1.2, 0.1);
  EXPECT_GT(ranked({straight_metre("plain")}, {}, 0.03)[0].risk.low, plain.risk.high);
}

TEST(Ranking, ChainsMeetTheSameDrawsSoEqualOnesAreTied) {
  const std::vector<ChainSummary> ranking = ranked({straight_metre("slow", 1), straight_metre("fast", 4)}, {});
  EXPECT_EQ(ranking[0].name, "fast");
  EXPECT_EQ(ranking[0].risk.mean, ranking[1].risk.mean);
  EXPECT_THAT(ranking[0].tied_with, testing::ElementsAre("slow"));
}

TEST(Ranking, CountsCollisionsByPartAndRanksARuledOutChainLast) {
  const ChainSummary wheel = ranked({straight_metre("on")}, {{{0.6, -0.19}, 0.07, 0.08, 2}})[0];
  EXPECT_GT(wheel.collisions_by_part[kWheels][1], 0.95);
  EXPECT_EQ(wheel.collisions_by_part[kChassis][1], 0);
  for (const auto& [rock, part] :
       {std::pair(Rock{{0.8, 0}, 0.2, 0.05, 3}, "chassis"), std::pair(Rock{{0.8, 0.5}, 0.5, 0.1, 3}, "solar_panels")}) {
    const std::vector<ChainSummary> ranking = ranked({straight_metre("on"), {"back", {{-1, 0, radians(2)}}}}, {rock});
    EXPECT_EQ(ranking[1].name, "on");
    EXPECT_THAT(ranking[1].ruled_out, HasSubstr(part));
    EXPECT_EQ(ranking[1].main_risk, kObstacleIndex);
  }
}

}  // namespace

}  // namespace shadowline
