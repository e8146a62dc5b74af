#pragma once

#include "core/types/mission.h"
#include "io/files.h"

namespace shadowline {

// The straight segments from a pose to a place, where the rover can then turn to the `heading` if there is one. Throws
// `NoAnswer` if there are none.
using RoutePlanner = std::function<Polyline(const Pose2& from, const Vec2& to, std::optional<double> heading)>;

// Expands the file's tasks into steps, and plans each drive.
Mission read_mission(const fs::path& path, const RoutePlanner& planner);
// A plan or a tour from `shadowline plan`, as drives that end where it visits a place or changes direction.
Mission mission_from_plan(const fs::path& path);
// The flat list for the rover.
std::string uplink_text(const Mission& mission, const Margins& margins);

}  // namespace shadowline
