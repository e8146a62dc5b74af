#pragma once

#include "core/solid.h"
#include "core/view_source.h"

namespace shadowline {

// Refines a near box's pose by all the stereo points on its faces. Its outline gives its direction well, but its
// range and tilt only to a centimetre or two, which is too little for an arm. Returns the pose as it is if the faces
// have too few points, and for any other solid, since stereo matching flattens a curved face.
Pose fit_to_surface(const Solid& solid, const Pose& map_from_object, const PlacedView& view, const DisparityMap& map);

}  // namespace shadowline
