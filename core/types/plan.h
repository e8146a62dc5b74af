#pragma once

#include <map>

#include "core/types/ground.h"

namespace shadowline {

struct Plan {
  std::vector<Pose2> path;
  // The ends of its straight segments.
  std::vector<Vec2> corners;
  // For the grid planner, both are of the unsmoothed path.
  double length = 0;
  double cost = 0;
};

// A place that the scientists want visited.
struct PointOfReference {
  std::string name;
  Vec2 position;
  // Higher is more important.
  double priority = 1;
};

struct Tour {
  Plan plan;
  // In the order of the visits, each with the index of its corner in the plan.
  std::vector<std::pair<std::string, std::size_t>> visits;
  // With the reason.
  std::map<std::string, std::string> unreached;
};

}  // namespace shadowline
