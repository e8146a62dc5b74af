#pragma once

#include <map>

#include "planner/plan.h"

namespace shadowline {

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

// Takes the points by falling priority, and keeps each that can be fitted into a short order within the tether.
Tour plan_tour(const CostField& field, const Rover& rover, const Ground* ground, const Endpoint& start,
               const std::vector<PointOfReference>& points, const PlanOptions& options);

}  // namespace shadowline
