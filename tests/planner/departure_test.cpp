#include "planner/departure.h"

#include "tests/planner/rover_on_terrain.h"

namespace shadowline {
namespace {

// IDEFIX is 0.6 m long, and keeps a margin of 0.07 m. Each rock is 0.03 m from its body.
TEST(Departure, LeadsOutOfTheMarginWithoutComingNearer) {
  for (const Vec2& rock : {Vec2(0.43, 0), Vec2(-0.43, 0.1), Vec2(0.1, 0.355)}) {
    const RoverOnTerrain site("idefix", post_at(rock, 0.1, 0.25));
    ASSERT_FALSE(site.space.field.fits({}));
    const Plan plan = site.path({{0, 0}, 0}, {{2, 1}, {}}).value();
    EXPECT_GT(plan.departure.value().length, 0);
    EXPECT_EQ(plan.start.position, Vec2::Zero());
    EXPECT_GT(least_gap(site.rover, plan, rock, 0.25), gap_to_body(site.rover, {}, rock, 0.25) - 0.002)
        << rock.transpose();
  }
}

TEST(Departure, IsNotFlaggedOnOpenGround) {
  EXPECT_FALSE(RoverOnTerrain("idefix", level).path({{0, 0}, 0}, {{2, 1}, {}}).value().departure);
}

TEST(Departure, IsRefusedToARoverThatIsWalledIn) {
  const auto pen = [](const Vec2& place) {
    const double outside = (place.cwiseAbs() - Vec2(0.34, 0.27)).maxCoeff();
    return outside > 0 && outside < 0.1 ? 0.25 : 0;
  };
  EXPECT_TRUE(departures_from(RoverOnTerrain("idefix", pen).space, {}, {2, 1}).empty());
}

}  // namespace
}  // namespace shadowline
