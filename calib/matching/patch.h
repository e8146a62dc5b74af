#pragma once

#include <optional>

#include "calib/matching/alignment_kernel.h"
#include "calib/matching/pyramid.h"
#include "calib/matching/warp.h"

namespace shadowline {

struct PatchMatch {
  Vec2 pixel;
  // In pixels squared, from the noise of both frames.
  Mat2 covariance;
};

// Finds the patch at `pixel` within `area` of the target by cross-correlation at a coarse level,
// follows it down the pyramid, and fits its place and warp at full size. Empty unless it is plainly the same patch.
std::optional<PatchMatch> find_patch(const Pyramid& source, const Pyramid& target, const Vec2& pixel, const Warp& warp,
                                     const Eigen::AlignedBox2d& area);

}  // namespace shadowline
