#include "planner/tour.h"

#include "tests/planner/cost_fields.h"

namespace shadowline {
namespace {

auto visit_named(const std::string& name) { return testing::Field(&TourVisit::name, name); }

TEST(Tour, OrdersItsVisitsAndDropsTheLeastImportantForTheTether) {
  const std::vector<PointOfReference> points = {
      {"far", {2, 0}, 3, "layered"}, {"near", {1, 0}, 1}, {"aside", {-2, 0}, 2}};
  const Tour tour = plan_tour(space_on(field_of(open_ground)), {{0, 0}, {}}, points, {.max_length = 3});
  EXPECT_THAT(tour.visits, testing::ElementsAre(visit_named("near"), visit_named("far")));
  EXPECT_EQ(tour.visits.back().comment, "layered");
  EXPECT_THAT(tour.unreached, testing::ElementsAre(testing::Pair("aside", HasSubstr("tether"))));
  EXPECT_NEAR(tour.plan.length, 2, 0.05);
}

TEST(Tour, KeepsAGivenOrderThoughItIsLonger) {
  const Tour tour =
      plan_in_order(space_on(field_of(open_ground)), {{0, 0}, {}}, {{"far", {2, 0}}, {"near", {1, 0}}}, {});
  EXPECT_THAT(tour.visits, testing::ElementsAre(visit_named("far"), visit_named("near")));
  EXPECT_NEAR(tour.plan.length, 3, 0.05);
}

TEST(Tour, SaysWhyAPointCannotBeReached) {
  const CostField field = field_of([](const Vec2& place) { return std::abs(place.x() - 1) < 0.1 ? kInfinity : 1; });
  const Tour tour = plan_tour(space_on(field), {{0, 0}, {}}, {{"beyond", {2, 0}}, {"here", {-1, 0}}}, {});
  EXPECT_THAT(tour.visits, testing::ElementsAre(visit_named("here")));
  EXPECT_THAT(tour.unreached, testing::ElementsAre(testing::Pair("beyond", HasSubstr("separates"))));
}

}  // namespace
}  // namespace shadowline
