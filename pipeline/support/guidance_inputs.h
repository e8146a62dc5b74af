#pragma once

#include "pipeline/workspace/work_directory.h"
#include "robot/navigation/stereo_head.h"

// What locating and driving both need of a work directory. Each throws with the way out if it is not there.
namespace shadowline {

StereoHead calibrated_head(const WorkDirectory& work);
// The rover of this name, or with none the directory's.
Rover marked_rover(const WorkDirectory& work, const std::string& name);

}  // namespace shadowline
