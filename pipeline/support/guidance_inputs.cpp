#include "pipeline/support/guidance_inputs.h"

#include "core/error.h"
#include "io/driving/rover_file.h"
#include "pipeline/stages/placed_stops.h"

namespace shadowline {

StereoHead calibrated_head(const WorkDirectory& work) {
  if (work.is_from_dem() || !work.stops().back().head) {
    throw InputError("{}: it was not made from a site file, so it has no pan-tilt head to look with",
                     work.root().string());
  }
  if (!calib_stage().record(work).complete()) {
    throw InputError("{0}: it has no calibration; make one with `shadowline calib {0}`", work.root().string());
  }
  const Calibration calibration = load_placed_calibration(work);
  if (work.is_traverse() && (!calibration.head || !load_standing_vehicle(work))) {
    throw NoAnswer("{}: its last stop has no place in the map, or its stops do not share one head",
                   work.root().string());
  }
  if (!calibration.head || calibration.views.empty()) {
    throw NoAnswer("{}: its calibration has no usable view", work.root().string());
  }
  return stereo_head(calibration);
}

Rover marked_rover(const WorkDirectory& work, const std::string& name) {
  Rover rover = name.empty() ? work.rover() : read_rover(name);
  if (rover.markers.size() < 3) {
    throw InputError("the rover {} has {} markers: list three or more under `markers` in its file", rover.name,
                     rover.markers.size());
  }
  return rover;
}

}  // namespace shadowline
