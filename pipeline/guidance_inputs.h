#pragma once

#include "robot/navigation/stereo_head.h"
#include "pipeline/work_directory.h"

namespace shadowline {

// What locating and driving both need of a work directory. Each throws with the way out if it is not there.

StereoHead calibrated_head(const WorkDirectory& work);
// The one that --rover names, or else the directory's.
Rover marked_rover(const WorkDirectory& work, const Json& arguments);

}  // namespace shadowline
