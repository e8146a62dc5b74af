#pragma once

#include <optional>

#include "core/lens.h"

namespace shadowline {

// How the surroundings of a pixel look in another image, to second order: over a patch, the curvature of a change
// of view would shift an affine fit by hundredths of a pixel, and always the same way.
// The offset d = (dx, dy) from the pixel appears at centre + linear d + curvature (dx², dx dy, dy²).
struct Warp {
  Vec2 centre;
  Mat2 linear;
  Eigen::Matrix<double, 2, 3> curvature;
};

// For a patch lying on `surface`, which is in the source camera's frame. Where the pixel's ray misses it, the patch
// is taken to be far away. Empty if the target does not see the patch, or sees it too distorted to match.
std::optional<Warp> predict_warp(const Lens& source, const Field& target, const Pose& target_from_source,
                                 const Vec2& pixel, const Plane& surface);

}  // namespace shadowline
