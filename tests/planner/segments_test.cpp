#include "planner/segments.h"

#include "tests/planner/cost_fields.h"

namespace shadowline {
namespace {

std::vector<Vec2> corners_of_route(const std::vector<Vec2>& places, const CostField& field,
                                   const Ground* ground = nullptr) {
  const Segmentation segments = segment_route(space_on(field, ground), {places});
  EXPECT_FALSE(segments.blocked);
  return segments.line.corners;
}

// Between the wheels of a rover on the x axis, from x = 0 to 0.3, and twice as high as its belly.
double ridge_between_wheels(const Vec2& place) {
  return place.x() > 0 && place.x() < 0.3 && std::abs(place.y()) < 0.05 ? 0.24 : 0;
}

TEST(Segments, MakeOneLineOfAStaircaseOnOpenGround) {
  const std::vector<Vec2> stairs = {{-2, -2}, {-1, -2}, {-1, -1}, {0, -1}, {0, 0}, {1, 0}};
  EXPECT_EQ(corners_of_route(stairs, field_of(open_ground)), (std::vector<Vec2>{{-2, -2}, {1, 0}}));
}

TEST(Segments, KeepOnlyTheCornerThatAnObstacleForces) {
  const CostField field =
      field_of([](const Vec2& place) { return place.x() < 0.9 && place.y() > -0.9 ? kInfinity : 1; });
  const std::vector<Vec2> route = {{-2, -1}, {-1, -1}, {0, -1}, {1, -1}, {1, 0}, {1, 1}, {1, 2}};
  EXPECT_EQ(corners_of_route(route, field), (std::vector<Vec2>{{-2, -1}, {1, -1}, {1, 2}}));
}

// The detour costs 2 sqrt(2), and one cell for its turn. A shortcut may cost 2% and half the track of 0.34 m more than
// that, which is 3.075. It has 1 m of open ground, and 1 m of the patch.
TEST(Segments, CrossDearGroundOnlyIfThatCostsLittleMore) {
  const auto with_patch = [](double cost) {
    return field_of(
        [=](const Vec2& place) { return std::abs(place.x()) < 0.5 && std::abs(place.y()) < 0.2 ? cost : 1; });
  };
  const std::vector<Vec2> detour = {{-1, 0}, {0, 1}, {1, 0}};
  EXPECT_EQ(corners_of_route(detour, with_patch(2.07)), (std::vector<Vec2>{{-1, 0}, {1, 0}}));
  EXPECT_EQ(corners_of_route(detour, with_patch(2.08)), detour);
}

TEST(Segments, OfARouteThatGoesNowhereAreOneCorner) {
  EXPECT_EQ(corners_of_route({{1, 1}}, field_of(open_ground)).size(), 1U);
  EXPECT_EQ(corners_of_route({{1, 1}, {1, 1}, {1, 1}}, field_of(open_ground)).size(), 1U);
}

TEST(Segments, KeepADetourThatOnlyTheGroundCallsFor) {
  const FormulaGround ground(ridge_between_wheels);
  const std::vector<Vec2> detour = {{-2, 0}, {0, 1.5}, {2, 0}};
  EXPECT_EQ(corners_of_route(detour, field_of(open_ground)).size(), 2U);
  EXPECT_EQ(corners_of_route(detour, field_of(open_ground), &ground), detour);
}

// The belly's front is 0.25 m ahead of the centre, and stances are at most half a wheel's radius of 0.107 m apart.
TEST(Segments, StopShortAndSayWhereTheBellyFirstTouches) {
  const FormulaGround ground(ridge_between_wheels);
  const Segmentation segments =
      segment_route(space_on(field_of(open_ground), &ground), {.corners = {{-2, 0}, {-1, 0}, {2, 0}}});
  EXPECT_EQ(segments.line.corners, (std::vector<Vec2>{{-2, 0}, {-1, 0}}));
  const Vec2 blocked = segments.blocked.value().position;
  EXPECT_GT(blocked.x(), -0.25);
  EXPECT_LE(blocked.x(), -0.25 + 0.107 / 2);
}

TEST(StanceFault, IsATiltPastTheRoversLimitOf25Degrees) {
  const auto fault_at = [](double angle) {
    const FormulaGround ground([=](const Vec2& place) { return std::tan(radians(angle)) * place.y(); });
    return stance_fault(ground, example_rover(), {{1, 2}, 0.7});
  };
  EXPECT_STREQ(fault_at(24.9), nullptr);
  EXPECT_STREQ(fault_at(25.1), "tilt");
}

}  // namespace
}  // namespace shadowline
