#pragma once

#include "robot/navigation/pose_fit.h"

namespace shadowline {

// Both work on two pairs that were taken with the head still, before and after the rover moved or came into view.
using FramePair = std::array<cv::Mat, 2>;

// Roughly where something moved: enough to point the head at. One eye will do where the ground is known.
std::optional<Vec3> find_motion(const FramePair& before, const FramePair& after, const Viewing& viewing);

// From the rover's outline in both eyes. It shows no heading and no tilt, and the covariance says so.
std::optional<Fix> locate_by_silhouette(const FramePair& before, const FramePair& after, const Rover& rover,
                                        const Viewing& viewing);

}  // namespace shadowline
