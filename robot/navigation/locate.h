#pragma once

#include "robot/navigation/pose_fit.h"

namespace shadowline {

// The rover's pose, from frames in which its markers shine one at a time. Empty unless at least three markers are seen
// where the rover's layout has them.
std::optional<Fix> locate_by_markers(const MarkerFrames& frames, const Rover& rover, const Viewing& viewing);

// The part of each frame that shows the markers if the rover is within `reach` metres of this pose; the whole frame
// where they would be outside it.
std::array<cv::Rect, 2> marker_windows(const StereoCameras& cameras, const Rover& rover, const Pose& map_from_rover,
                                       double reach);

}  // namespace shadowline
