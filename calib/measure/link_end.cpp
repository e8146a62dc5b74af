#include "calib/measure/link_end.h"

#include "calib/matching/patch.h"

namespace shadowline {
namespace {

bool can_be_halved(const Pyramid& frame) {
  // In pixels: room for about three patches.
  constexpr int kSmallestSide = 6 * kPatchRadius;
  return std::min(frame.levels[1].rows, frame.levels[1].cols) >= kSmallestSide;
}

void halve(LinkEnd& end) {
  for (const int eye : {kLeft, kRight}) {
    end.frames[eye] = halved(end.frames[eye]);
    Lens& lens = end.view.cameras[eye].lens;
    lens.size = end.frames[eye].levels[0].size();
    for (double* length : {&lens.fx, &lens.fy, &lens.cx, &lens.cy, &lens.shear}) *length /= 2;
  }
  // Links cut their patches from the left frame alone.
  for (Track& track : end.view.tracks) track[kLeft].pixel /= 2;
  end.reduction *= 2;
}

}  // namespace

void reduce_to(LinkEnd& end, double focal_length) {
  // Just above √2, below which halving would not bring the scales nearer. A patch's warp takes up the rest.
  constexpr double kLargestScaleRatio = 1.5;
  while (end.focal_length() > kLargestScaleRatio * focal_length && can_be_halved(end.frames[kLeft]) &&
         can_be_halved(end.frames[kRight])) {
    halve(end);
  }
}

}  // namespace shadowline
