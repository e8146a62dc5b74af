#pragma once

#include <span>

#include "planner/drive_space.h"

namespace shadowline {

// Replaces point turns by arcs, wherever the rover fits along one and that costs less. The motions start at `start`,
// and are point turns and straight lines in turn. They end at the same pose, or only at the same place if
// `any_final_heading`.
std::vector<Motion> round_off_turns(const DriveSpace& space, const Pose2& start, std::vector<Motion> motions,
                                    bool any_final_heading);

// The motions as straight segments. An arc becomes chords that stray from it by at most the localisation error.
Polyline chords_of(const Rover& rover, const Pose2& start, std::span<const Motion> motions);

}  // namespace shadowline
