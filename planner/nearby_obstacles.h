#pragma once

#include <vector>

#include "planner/drive_space.h"

namespace shadowline {

// A cell on the edge of an obstacle.
struct ObstacleCell {
  Vec2 place;
  // As in `CostMap::obstacles`.
  std::uint8_t bits = 0;
  // Cells that hang together have one number, from 1 up.
  int obstacle = 0;
};

// Those within about `range` of a place. The map's surroundings count as unknown ground. None if the space does not
// know its obstacles.
std::vector<ObstacleCell> obstacles_near(const DriveSpace& space, const Vec2& place, double range);

// From the cell's centre. Negative within the part's outline, and infinite if the cell is not in that part's way.
double gap_to(const BodyPart& part, const Eigen::Isometry2d& rover_from_map, const ObstacleCell& cell);

struct PartGap {
  double distance = kDoubleInfinity;
  PartKind part = PartKind::kWheel;
};

// The least `gap_to` of the parts.
PartGap gap_between(const std::vector<BodyPart>& parts, const Eigen::Isometry2d& rover_from_map,
                    const ObstacleCell& cell);

// Whether some part is over the edge of something that is in its way.
bool overlaps_obstacle(const DriveSpace& space, const Pose2& pose);

inline Eigen::Isometry2d rover_from_map_at(const Pose2& pose) {
  return Eigen::Rotation2Dd(-pose.heading) * Eigen::Translation2d(-pose.position);
}

}  // namespace shadowline
