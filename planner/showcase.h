#pragma once

#include <array>

#include "planner/cost_field.h"

namespace shadowline {

// The start and the goal of a drive worth showing on any terrain: from beside the vehicle to a place a few metres out,
// by choice one that cannot be reached in a straight line. Empty if no such drive has a path.
std::optional<std::array<Vec2, 2>> choose_showcase_drive(const CostField& field, const Vec2& vehicle);

}  // namespace shadowline
