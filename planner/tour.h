#pragma once

#include "planner/plan.h"

namespace shadowline {

// Takes the points by falling priority, and keeps each that can be fitted into a short order within the tether.
Tour plan_tour(const DriveSpace& space, const Endpoint& start, const std::vector<PointOfReference>& points,
               const PlanOptions& options);

// Takes them as they are listed, and leaves out each that cannot be reached from the one before it.
Tour plan_in_order(const DriveSpace& space, const Endpoint& start, const std::vector<PointOfReference>& points,
                   const PlanOptions& options);

}  // namespace shadowline
