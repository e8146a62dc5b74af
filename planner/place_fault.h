#pragma once

#include "core/map_frame.h"
#include "planner/plan.h"

// In words, why a rover cannot get somewhere.
namespace shadowline {

// Why the rover cannot be at a place, in words that follow "it is". Empty if it can be there.
std::string place_fault(const DriveSpace& space, const MapFrame& frame, const Endpoint& place);

struct Blockage {
  // They name the place too.
  std::string words;
  Vec2 place;
};

// The obstacle that is nearest to a part of the rover at the pose, if it is near enough to be why the rover does not
// fit.
std::optional<Blockage> nearest_obstacle(const DriveSpace& space, const MapFrame& frame, const Pose2& pose);

// What stops a rover that drives from a place straight towards `wanted`.
Blockage what_blocks(const DriveSpace& space, const MapFrame& frame, const Vec2& place, const Vec2& wanted);

// Names `usable` as the place to try instead of `wanted`.
std::string suggestion_of(const MapFrame& frame, const Vec2& usable, const Vec2& wanted);

}  // namespace shadowline
