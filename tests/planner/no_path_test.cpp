#include "planner/no_path.h"

#include "tests/planner/rover_on_terrain.h"

namespace shadowline {
namespace {

NoPath explained(const RoverOnTerrain& site, const Endpoint& start, const Vec2& goal) {
  return explain_no_path(site.space, {site.space.field.grid}, start, {goal, {}}, {});
}

// The place that a suggestion names, as a user would type it.
Vec2 suggested_place(const NoPath& none) {
  const std::size_t first = none.suggestion.find_first_of("-0123456789");
  std::size_t length = 0;
  const double x = std::stod(none.suggestion.substr(first), &length);
  return {x, std::stod(none.suggestion.substr(first + length + 1))};
}

Heights band_of(double height) {
  return [=](const Vec2& place) { return place.x() > 0.5 && place.x() < 0.9 ? height : 0; };
}

TEST(NoPath, NamesWhatBlocksAndGivesThePathThatGetsNearest) {
  for (const auto& [height, cause] : {std::pair<double, const char*>(0.25, "step"), {kNan, "unknown ground"}}) {
    const RoverOnTerrain site("idefix", band_of(height));
    const NoPath none = explained(site, {{-2, 0}, 0}, {2, 1});
    EXPECT_THAT(none.cause, testing::AllOf(HasSubstr("no path"), HasSubstr(cause)));
    ASSERT_EQ(none.blockers.size(), 1);
    // On the band's near edge.
    EXPECT_NEAR(none.blockers[0].x(), 0.5, 0.15);
    const Vec2 end = none.nearest.value().path.back().position;
    EXPECT_NEAR(end.y(), 1, 0.15);
    // It stands at least half its width and its margin from the band, and at most its reach further.
    EXPECT_LT(end.x(), 0.5 - 0.225 - 0.07);
    EXPECT_GT(end.x(), 0.5 - 0.8);
  }
}

// The usable ground that is nearest to the goal lies beyond the band.
TEST(NoPath, SuggestsOnlyAPlaceThatCanBeReached) {
  const RoverOnTerrain site("idefix", band_of(0.25));
  const Endpoint west{{-2, 0}, 0};
  EXPECT_TRUE(site.path(west, {suggested_place(explained(site, west, {0.88, 0})), {}}));
  const Vec2 other_start = suggested_place(explained(site, {{0.88, 0}, {}}, west.position));
  EXPECT_TRUE(site.path({other_start, {}}, {west.position, {}}));
}

TEST(NoPath, SaysWhichWayToFaceAtASuggestedStartWithoutRoomToTurn) {
  const RoverOnTerrain site("idefix", band_of(0.25));
  const NoPath none = explained(site, {{0.6, 0}, 0}, {-2, 0});
  const double heading = std::stod(none.suggestion.substr(none.suggestion.find("faces ") + 6));
  const Plan plan = site.path({suggested_place(none), radians(heading)}, {{-2, 0}, {}}).value();
  EXPECT_FALSE(plan.departure);
}

}  // namespace
}  // namespace shadowline
