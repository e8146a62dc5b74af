#include "planner/lattice.h"

#include "tests/planner/cost_fields.h"

namespace shadowline {
namespace {

// Snell's law holds for costs of 1 and 2 with slopes of 2 and 1/2, and both are headings of the lattice.
TEST(Lattice, RefractsBySnellsLawWithOneTurn) {
  const DriveSpace space = space_on(field_of([](const Vec2& place) { return place.x() < 0 ? 1 : 2; }));
  // The ends are on cell centres, such that the turn falls on the last cheap cell before the border.
  const Route route = search_lattice(space, {{-1.01, -2.01}, {}}, {{1.99, 0.99}, {}}, {}, {.spacing = 2}).value();
  const double turn = space.turn_length(std::atan(2) - std::atan(0.5));
  EXPECT_NEAR(route.cost, std::sqrt(5) + 2 * std::sqrt(5) + turn, 0.05);
  for (const Vec2& place : route.line.corners) EXPECT_NEAR(place.y(), place.x() * (place.x() < 0 ? 2 : 0.5), 0.1);
}

}  // namespace
}  // namespace shadowline
