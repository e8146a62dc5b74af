#pragma once

#include "calib/matching/view_store.h"
#include "calib/measure/links.h"

namespace shadowline {

// One of a link's two views with its frames, perhaps at a smaller size.
struct LinkEnd {
  MeasuredView view;
  PyramidPair frames;
  // How many of the frames' own pixels are one here.
  double reduction = 1;

  double focal_length() const { return view.cameras[kLeft].lens.focal_length(); }
};

// Halves the frames until their scale is near `focal_length`: a patch can only be found in an image of its own scale.
void reduce_to(LinkEnd& end, double focal_length);

}  // namespace shadowline
