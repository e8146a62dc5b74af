#include "pipeline/support/rover_space.h"

#include "evaluator/steering.h"

namespace shadowline {

DriveSpace drive_space_for(CostField field, const CostMap& map, const Rover& rover, const Ground* ground,
                           const Soil& soil) {
  // Shared, since a space is copied for each search.
  const auto steering = std::make_shared<const Steering>(rover, soil);
  return {.field = std::move(field),
          .rover = rover,
          .ground = ground,
          .effort = [steering](const Motion& motion) { return steering->effort(motion); },
          .obstacles = map.obstacles,
          .hazards = map.hazards};
}

}  // namespace shadowline
