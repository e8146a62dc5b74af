#include "calib/measure/link_end.h"

#include "calib/matching/patch.h"

namespace shadowline {

void reduce_to(LinkEnd& end, double focal_length) {
  // A patch's warp takes up a ratio below this, and a frame must still hold a few patches.
  constexpr double kLargestRatio = 1.5;
  constexpr int kSmallestSide = 6 * kPatchRadius;
  const auto next_side = [&](int eye) {
    return std::min(end.frames[eye].levels[1].rows, end.frames[eye].levels[1].cols);
  };
  while (end.focal_length() > kLargestRatio * focal_length &&
         std::min(next_side(kLeft), next_side(kRight)) >= kSmallestSide) {
    for (const int eye : {kLeft, kRight}) {
      end.frames[eye] = halved(end.frames[eye]);
      Lens& lens = end.view.cameras[eye].lens;
      lens.size = end.frames[eye].levels[0].size();
      for (double* length : {&lens.fx, &lens.fy, &lens.cx, &lens.cy, &lens.shear}) *length /= 2;
    }
    for (Track& track : end.view.tracks) track[kLeft].pixel /= 2;
    end.reduction *= 2;
  }
}

}  // namespace shadowline
