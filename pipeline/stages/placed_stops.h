#pragma once

#include "dem/merge/merge_stops.h"
#include "pipeline/stages/stage.h"

// How the poses of a traverse's stops are handed on, as products.h does it for the other products.
namespace shadowline {

constexpr const char* kPosesFile = "poses/poses.json";
// The calibration with each stop's cameras at its solved pose.
constexpr const char* kPlacedCamerasFile = "poses/cameras.json";

// The dem stage's record has this key if the last stop is not tied to the ground that the map has under it.
constexpr const char* kLastStopIsLost = "last_stop_is_lost";

void store_placing(const WorkDirectory& work, const Placing& placing);

// In the order of the directory's stops. They refer to `work`.
std::vector<MappedStop> load_mapped_stops(const WorkDirectory& work);

// The content of each stop's cloud, among the inputs of a stage that loads them.
Json cloud_inputs(const WorkDirectory& work);

// The calibration with the cameras where they stood in the map, for a single site or a traverse.
Calibration load_placed_calibration(const WorkDirectory& work);

// The vehicle where it now stands: a single site, or a traverse's last stop at its solved pose. Empty for a ready DEM,
// and if that stop has no place in the map.
std::optional<Survey> load_standing_vehicle(const WorkDirectory& work);

}  // namespace shadowline
