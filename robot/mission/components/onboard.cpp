#include "robot/mission/components/onboard.h"

namespace shadowline {

// In the order of the data's flow, so that what one writes is mostly read within the same tick.
Catalogue catalogue_of(const Onboard& onboard) {
  Catalogue catalogue = {wheels_model(onboard),         inclinometer_model(onboard),  head_model(onboard),
                         calibrator_model(onboard),     stereo_model(onboard),        mapper_model(onboard),
                         object_finder_model(onboard),  explorer_model(onboard),      parking_model(onboard),
                         global_planner_model(onboard), local_planner_model(onboard), drive_controller_model(onboard)};
  if (onboard.system.arm) {
    catalogue.insert(catalogue.end(),
                     {arm_model(onboard), gripper_model(onboard), inventory_model(onboard), arm_planner_model(onboard),
                      trajectory_follower_model(onboard), cartesian_controller_model(onboard)});
  }
  // Any slower, and the built-in monitors and time-outs would take a sound rover for a faulty one.
  constexpr double kMostSlowing = 5;
  for (ComponentModel& component : catalogue) component.lowest_rate = component.rate / kMostSlowing;
  return catalogue;
}

}  // namespace shadowline
