#pragma once

#include "core/types/traverse.h"
#include "io/text/json.h"

namespace shadowline {

// As poses/poses.json. docs/traverses.md lists the keys.
Json to_json(const Placing& placing);
// The stops alone, without the links. `path` is named in messages.
std::vector<PlacedStop> placed_stops_from_json(const Json& json, const fs::path& path);

// A covariance of three lengths and three angles in the units of files, metres and degrees, and symmetric to the last
// bit.
Mat6 covariance_in_degrees(const Mat6& covariance);
// That covariance as an array of rows.
Json covariance_json(const Mat6& covariance);
Mat6 covariance_from_json(const Json& json);

// As the keys `rotation` and `origin`.
Json vehicle_pose_json(const Pose& map_from_vehicle);

}  // namespace shadowline
