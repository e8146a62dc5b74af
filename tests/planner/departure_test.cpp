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

// The rock fits under the body, between the left wheels. Straight ahead or back, one of them would climb it.
TEST(Departure, RollsNoWheelOverARockThatIsUnderTheBody) {
  const Vec2 rock(0, 0.18);
  const RoverOnTerrain site("idefix", post_at(rock, 0.04, 0.14));
  for (const DepartureLeg& leg : departures_from(site.space, {}, {1.2, 0})) {
    EXPECT_GT(least_gap(site.rover, {.motions = leg.motions}, rock, /*height=*/0.01), 0.04);
  }
  EXPECT_TRUE(site.space.field.fits({{1.2, 0}, 0}));
}

// A wall is 0.02 m from the left panel, and a kerb joins it to a rock that lies 0.03 m beside the body's way ahead.
TEST(Departure, GivesTheBodyItsMarginThoughAPanelHasNone) {
  const Vec2 rock(0.5, 0.295);
  const RoverOnTerrain site("idefix", [&](const Vec2& place) {
    if (place.y() > 0.6 && std::abs(place.x()) < 0.55) return 0.6;
    if ((place - rock).norm() < 0.04) return 0.2;
    return std::abs(place.x() - rock.x()) < 0.03 && place.y() > rock.y() ? 0.1 : 0.0;
  });
  const Plan plan = site.path({{0, 0}, 0}, {{2, 0}, {}}).value();
  EXPECT_GT(least_gap(site.rover, plan, rock, 0.2), 0.04 + site.rover.margin() - 0.01);
}

// At 0.085 m from the wall the body has its margin, but no whole sector of headings fits. At 0.125 m just one does.
TEST(Departure, DrawsAwayFromALongWall) {
  const RoverOnTerrain site("idefix", [](const Vec2& place) { return place.y() > 0.3 ? 0.25 : 0; });
  for (const double y : {-0.01, -0.05}) {
    const Plan plan = site.path({{-2, y}, 0}, {{2, -1}, {}}).value();
    for (int x = -25; x <= 20; ++x) EXPECT_GT(least_gap(site.rover, plan, {x / 10.0, 0.3}, 0.25), 0.068) << x;
  }
}

TEST(Departure, BacksOffAKerbThatOnlyTheFrontWheelsAreOn) {
  const RoverOnTerrain site("idefix", [](const Vec2& place) { return std::abs(place.x() - 0.21) < 0.05 ? 0.12 : 0; });
  EXPECT_FALSE(site.path({{0, 0}, 0}, {{2, 0}, {}}));
  EXPECT_TRUE(site.path({{0, 0}, 0}, {{-2, 0}, {}}));
}

// The pit is 0.07 m beside the left wheels' track, so that its rim lies between those wheels.
TEST(Departure, RollsAlongTheRimOfAPitAndNoNearer) {
  const Vec2 pit(0, 0.39);
  const RoverOnTerrain site("idefix", post_at(pit, 0.1, -0.3));
  const Plan plan = site.path({{0, 0}, 0}, {{-2, -1}, {}}).value();
  EXPECT_GT(least_gap(site.rover, plan, pit, /*height=*/0.01), 0.1 + 0.06);
}

TEST(Departure, BacksAFrontWheelOffUnknownGround) {
  const RoverOnTerrain site("idefix", post_at({0.21, 0.19}, 0.08, kNan));
  EXPECT_LT(site.path({{0, 0}, 0}, {{2, 0}, {}}).value().motions.at(0).length, 0);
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
