#include "calib/matching/warp.h"

#include "calib/matching/patch.h"

namespace shadowline {
namespace {

// Six points fix a quadratic warp. They lie a patch's radius from the pixel.
enum StencilPoint { kStencilMiddle, kStencilRight, kStencilLeft, kStencilBelow, kStencilAbove, kStencilBelowRight };
using Stencil = std::array<Vec2, 6>;
constexpr double kStencilSpan = kPatchRadius;

// By finite differences of where the target sees the stencil's points.
Warp warp_through(const Stencil& seen) {
  const Vec2& middle = seen[kStencilMiddle];
  const Vec2& right = seen[kStencilRight];
  const Vec2& left = seen[kStencilLeft];
  const Vec2& below = seen[kStencilBelow];
  const Vec2& above = seen[kStencilAbove];
  Warp warp;
  warp.centre = middle;
  warp.linear.col(0) = (right - left) / (2 * kStencilSpan);
  warp.linear.col(1) = (below - above) / (2 * kStencilSpan);
  warp.curvature.col(0) = (right + left) / 2 - middle;
  warp.curvature.col(1) = seen[kStencilBelowRight] - right - below + middle;
  warp.curvature.col(2) = (below + above) / 2 - middle;
  warp.curvature /= square(kStencilSpan);
  return warp;
}

// Beyond a factor of two in scale, one image has detail that the other lacks, and the patches stop looking alike.
bool is_matchable(const Warp& warp) {
  constexpr double kLargestAreaRatio = 4;
  // Of the linear part, which bounds shear too. Doubling both sides gives 2.83.
  constexpr double kLargestFrobeniusNorm = 3;
  const double area_ratio = warp.linear.determinant();
  return area_ratio > 1 / kLargestAreaRatio && area_ratio < kLargestAreaRatio &&
         warp.linear.norm() < kLargestFrobeniusNorm;
}

}  // namespace

std::optional<Warp> predict_warp(const Lens& source, const Field& target, const Pose& target_from_source,
                                 const Vec2& pixel, const Plane& surface) {
  // In the order of `StencilPoint`.
  const Stencil offsets = {{{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}}};
  Stencil seen;
  bool on_surface = false;
  for (std::size_t i = 0; i < offsets.size(); ++i) {
    const auto ray = source.unproject(pixel + kStencilSpan * offsets[i]);
    if (!ray) return {};
    const double inverse_range = surface.inverse_range(ray->direction);
    // The middle decides for the whole patch, so that the warp stays smooth at the horizon.
    if (i == kStencilMiddle) on_surface = inverse_range > 0;
    const auto place = target.project(target_from_source.rotation * ray->direction +
                                      (on_surface ? inverse_range : 0) * target_from_source.translation);
    if (!place) return {};
    seen[i] = *place;
  }
  const Warp warp = warp_through(seen);
  if (!is_matchable(warp)) return {};
  return warp;
}

}  // namespace shadowline
