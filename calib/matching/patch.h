#pragma once

#include <optional>

#include "calib/matching/pyramid.h"
#include "core/lens.h"

namespace shadowline {

constexpr int kPatchRadius = 8;

// How the surroundings of a pixel look in another image, to second order: over a patch, the curvature of a change
// of view would shift an affine fit by hundredths of a pixel, and always the same way.
struct Warp {
  Vec2 centre;
  Mat2 linear;
  // Columns for dx², dx dy and dy².
  Eigen::Matrix<double, 2, 3> curvature;
};

// For a patch lying on `surface`, which is in the source camera's frame. Where the pixel's ray misses it, the patch
// is taken to be far away.
std::optional<Warp> predict_warp(const Lens& source, const Field& target, const Pose& target_from_source,
                                 const Vec2& pixel, const Plane& surface);

struct PatchMatch {
  Vec2 pixel;
  Mat2 covariance;
};

// Finds the patch at `pixel` within `area` of the target by cross-correlation at a coarse level,
// follows it down the pyramid, and fits its place and warp at full size. Empty unless it is plainly the same patch.
std::optional<PatchMatch> find_patch(const Pyramid& source, const Pyramid& target, const Vec2& pixel, const Warp& warp,
                                     const Eigen::AlignedBox2d& area);

}  // namespace shadowline
