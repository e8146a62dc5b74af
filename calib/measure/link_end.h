#pragma once

#include "calib/matching/view_store.h"
#include "calib/measure/links.h"

namespace shadowline {

// One of a link's two views with its frames, perhaps at a smaller size.
struct LinkEnd {
  MeasuredView view;
  PyramidPair frames;
  // How many of each frame's own pixels are one here.
  std::array<double, 2> reductions = {1, 1};

  double focal_length() const { return view.cameras[kLeft].lens.focal_length(); }
};

// Brings both frames from their own size near to the scale of `focal_length`.
void reduce_to(LinkEnd& end, double focal_length);

}  // namespace shadowline
