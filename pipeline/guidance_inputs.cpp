#include "pipeline/guidance_inputs.h"

#include "core/error.h"
#include "io/cameras/calibration_file.h"
#include "io/driving/rover_file.h"
#include "pipeline/stage.h"

namespace shadowline {

StereoHead calibrated_head(const WorkDirectory& work) {
  if (!work.survey() || !work.survey()->head) {
    throw InputError("{}: it was not made from a site file, so it has no pan-tilt head to look with",
                     work.root().string());
  }
  if (!stage_record(work, "calib").complete()) {
    throw InputError("{0}: it has no calibration; make one with `shadowline calib {0}`", work.root().string());
  }
  const Calibration calibration = read_calibration(work / "calib/calibration.json");
  if (!calibration.head || calibration.views.empty()) {
    throw NoAnswer("{}: its calibration has no usable view", work.root().string());
  }
  return stereo_head(calibration);
}

Rover marked_rover(const WorkDirectory& work, const Json& arguments) {
  Rover rover = arguments.contains("rover") ? read_rover(arguments["rover"]) : work.rover();
  if (rover.markers.size() < 3) {
    throw InputError("the rover {} has {} markers: list three or more under `markers` in its file", rover.name,
                     rover.markers.size());
  }
  return rover;
}

}  // namespace shadowline
