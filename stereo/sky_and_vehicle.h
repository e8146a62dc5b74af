#pragma once

#include <vector>

#include "core/rectification.h"

// Finds what a matched view shows that is not terrain. Only `map.reason` is changed.
namespace shadowline {

// Sky is what lies above the first real stretch of matches in each column, and above the horizon or nearly so.
void mark_sky(const Plane& ground_in_rectified, DisparityView& view);

// The boxes, in the vehicle's frame, are generous and ground shows past their edges, so it is the matched point that
// must lie in one. Unmatched pixels that look at a box count too, if they are near such points or in large patches:
// those are the vehicle's bland, shiny and closest parts.
void mark_vehicle(const std::vector<Box3>& boxes, const Pose& vehicle_from_rectified, DisparityView& view);

}  // namespace shadowline
