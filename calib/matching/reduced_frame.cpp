#include "calib/matching/reduced_frame.h"

#include "calib/matching/patch.h"

namespace shadowline {

ReducedFrame reduced_to(Pyramid pyramid, Lens lens, double focal_length) {
  // Just above √2, below which halving would not bring the scales nearer. A patch's warp takes up the rest.
  constexpr double kLargestScaleRatio = 1.5;
  // In pixels: room for about three patches.
  constexpr int kSmallestSide = 6 * kPatchRadius;
  double reduction = 1;
  while (lens.focal_length() > kLargestScaleRatio * focal_length &&
         std::min(pyramid.levels[1].rows, pyramid.levels[1].cols) >= kSmallestSide) {
    pyramid = halved(pyramid);
    lens.size = pyramid.levels[0].size();
    for (double* length : {&lens.fx, &lens.fy, &lens.cx, &lens.cy, &lens.shear}) *length /= 2;
    reduction *= 2;
  }
  return {.pyramid = std::move(pyramid), .lens = lens, .reduction = reduction};
}

}  // namespace shadowline
