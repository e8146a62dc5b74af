#pragma once

#include "calib/matching/pyramid.h"
#include "core/lens.h"

namespace shadowline {

// A frame and its lens, perhaps at a smaller size: a patch can only be found in an image of about its own scale.
struct ReducedFrame {
  Pyramid pyramid;
  Lens lens;
  // How many of the frame's own pixels are one here.
  double reduction = 1;
};

// Halves the frame until its scale is near `focal_length`, or it would get too small.
ReducedFrame reduced_to(Pyramid pyramid, Lens lens, double focal_length);

}  // namespace shadowline
