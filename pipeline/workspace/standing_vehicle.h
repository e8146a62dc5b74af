#pragma once

#include "core/types/ground.h"
#include "core/types/rover.h"
#include "core/types/survey.h"
#include "costmap/blind_patch.h"

// What the vehicle that took the images means for a rover: the one that is planned for may be that vehicle, or leave
// it.
namespace shadowline {

// How the rover stands, if the input says so: the labels of a rover's images, a site file's `is_rover`, or a traverse.
std::optional<Pose2> labelled_pose(const std::optional<Survey>& survey);

// The rover preset that describes the spacecraft of mission images; empty if there is none.
std::string fitting_preset(const Survey& survey);

// A site file's. The first release stored one for mission images too, which no longer counts.
double declared_safe_radius(const Survey& survey);

// `safe_radius` is the operator's, and zero turns the whole patch off. `cell` is the map's.
BlindPatch blind_patch_of(const Survey& survey, const Rover& rover, std::optional<double> safe_radius, double cell);

// The corners in the map of each of the vehicle's boxes that the rover does not pass under. None if it is the vehicle.
std::vector<std::vector<Vec2>> boxes_in_the_way(const Survey& survey, const Rover& rover);

}  // namespace shadowline
