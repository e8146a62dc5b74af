#pragma once

#include "core/view_source.h"

namespace shadowline {

// What lies at a pixel of a disparity map that has been completed, from the best known to the least.
enum SurfaceKind : std::uint8_t {
  kSurfaceMatched,
  // A guess that only serves to tell which cells are in view.
  kSurfaceUnmatched,
  // The same, where one eye cannot see.
  kSurfaceHidden,
  // Outside the field, or the vehicle: it says nothing of the ground.
  kSurfaceNone,
};

// A disparity for every pixel that both eyes cover, so that every line of sight ends somewhere.
struct Surface {
  // In radians between the two lines of sight.
  cv::Mat1f parallax;
  // A `SurfaceKind`.
  cv::Mat1b kind;
};

// Gaps continue the surface above them, at the slope of level ground. Whatever difference is left to the surface
// below then stands as a step at the gap's lower end, where an occlusion edge would be. Sky is at infinity.
// A match whose standard deviation is above `max_sigma` pixels counts as a gap.
Surface complete_surface(const DisparityMap& map, const PlacedView& view, const Plane& ground_in_map, float max_sigma);

}  // namespace shadowline
