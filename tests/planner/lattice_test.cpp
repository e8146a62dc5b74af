#include "planner/lattice.h"

#include "tests/planner/cost_fields.h"

namespace shadowline {
namespace {

// Snell's law holds for costs of 1 and 2 with slopes of 2 and 1/2, and both are headings of the lattice.
TEST(Lattice, RefractsBySnellsLawWithOneTurn) {
  const CostField field = field_of([](const Vec2& place) { return place.x() < 0 ? 1 : 2; });
  const Rover rover = example_rover();
  // The ends are on cell centres, such that the turn falls on the last cheap cell before the border.
  const Route route = search_lattice(field, rover, {{-1.01, -2.01}, {}}, {{1.99, 0.99}, {}}, {}, 2).value();
  const double turn = turn_length(rover, std::atan(2) - std::atan(0.5));
  EXPECT_NEAR(route.cost, std::sqrt(5) + 2 * std::sqrt(5) + turn, 0.05);
  for (const Vec2& place : route.places) EXPECT_NEAR(place.y(), place.x() * (place.x() < 0 ? 2 : 0.5), 0.1);
}

}  // namespace
}  // namespace shadowline
