#pragma once

#include "core/types/traverse.h"
#include "io/text/json.h"

namespace shadowline {

// As poses/poses.json. docs/traverses.md lists the keys.
Json to_json(const Placing& placing);
// The stops alone, without the links. `path` is named in messages.
std::vector<PlacedStop> placed_stops_from_json(const Json& json, const fs::path& path);

// A covariance of three lengths and three angles, as files hold it: by rows, with the angles in degrees.
Json covariance_json(const Mat6& covariance);

}  // namespace shadowline
