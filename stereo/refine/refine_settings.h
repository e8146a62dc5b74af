#pragma once

#include <vector>

#include "stereo/refine/refine_kernels.h"

// The sizes of refinement's filters and windows. stereo/match_settings.cpp chooses them.
namespace shadowline {

// A difference of Gaussians along the rows, with sigmas in pixels.
struct DetailBand {
  // Damps noise, and the aliasing that a cubic cannot interpolate. A wider one loses texture.
  double narrow = 0;
  // Takes out offsets in brightness. A wider one keeps more texture, and carries an edge further into its neighbours.
  double wide = 0;
  // A Gaussian down the columns, or zero for none. It damps noise too, and mixes the top of a rock with the ground.
  double down = 0;
};

struct FitOptions {
  Window window;
  // The `contrast` of `compare_row`, as a share of the image's mean. Pixels with more contrast count little more than
  // those with this much. If it is larger, one edge rules its window; if smaller, noise counts as much as texture.
  float robust_contrast_share = 0;
};

struct WienerOptions {
  Window window;
  // In pixels of disparity: the standard deviation that real ground is expected to have about its mean in the window.
  float relief = 0;
};

struct RefineSettings {
  DetailBand band;
  FitOptions fit;
  // Blur makes neighbouring pixels share their noise, so that this many count as one in a variance.
  float pixels_sharing_noise = 1;
  // In the order that they run.
  std::vector<WienerOptions> filters;
  // What the filters take out of a disparity may have been real, so this share of its square is added to the variance.
  float removed_variance_share = 0;
};

}  // namespace shadowline
