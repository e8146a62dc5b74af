#pragma once

#include "robot/navigation/pose_fit.h"

// Finding the rover where its markers are too faint or hidden. Both functions take two pairs of one size, taken with
// the head still, before and after the rover moved or came into view.
namespace shadowline {

// Roughly where something moved: enough to point the head at. One eye will do where the ground is known.
std::optional<Vec3> find_motion(const FramePair& before, const FramePair& after, const Viewing& viewing);

// From the rover's outline in both eyes. It shows no heading and no tilt, and the covariance says so.
std::optional<Fix> locate_by_silhouette(const FramePair& before, const FramePair& after, const Rover& rover,
                                        const Viewing& viewing);

// How tall the rover is taken to be: up to its markers, which are on top, or without any twice its clearance.
double apparent_height(const Rover& rover);

}  // namespace shadowline
