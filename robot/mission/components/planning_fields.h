#pragma once

#include "robot/mission/messages.h"
#include "robot/mission/rover_system.h"

// The ground as the two planners take it. Both close the same known hazards, and differ only on unknown ground.
namespace shadowline {

// For the local planner: only measured ground is usable, with the headings at which the rover fits there.
CostField known_field(const RoverSystem& system, const RoverMap& map, const KnownObjects& objects);

// Not zero where no part of the rover may be: on an obstacle, an object or unknown ground.
cv::Mat1b blocked_ground(const RoverMap& map, const KnownObjects& objects);

// Whether none of the ground that the rover's body would enter on a straight move of so many metres is `blocked`. This
// is for a rover that has lost its margin, so it keeps only half the safety margin.
bool is_way_free(const RoverSystem& system, const RoverMap& map, const cv::Mat1b& blocked, double distance);

// For the global planner: unknown ground is usable too, at `unknown_cost` times the prior's cost, unless it is near a
// place that the local planner has `refused`. The rover can turn on each usable cell.
CostField hopeful_field(const RoverSystem& system, const RoverMap& map, const KnownObjects& objects,
                        const std::vector<Vec2>& refused, double unknown_cost);

// With each square of `block` × `block` cells as one, which has their highest cost.
CostField coarse_field(const CostField& field, int block);

}  // namespace shadowline
