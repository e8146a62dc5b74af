#pragma once

#include <array>

#include "planner/drive_space.h"

namespace shadowline {

// The start and the goal of a drive worth showing on any terrain: from beside the vehicle to a place a few metres out,
// by choice one with a rock under a wheel on the straight line. Empty if no such drive has a path. The space has a
// ground.
std::optional<std::array<Vec2, 2>> choose_showcase_drive(const DriveSpace& space, const Vec2& vehicle);

}  // namespace shadowline
