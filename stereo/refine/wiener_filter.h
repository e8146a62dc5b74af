#pragma once

#include "stereo/refine/planes.h"

namespace shadowline {

struct WienerOptions {
  Window window;
  // In pixels of disparity: the standard deviation that real ground is expected to have about its mean in the window.
  float relief = 0;
};

// Draws each disparity of `fit` towards its mean over a window, as far as the difference r between the two can be
// explained by noise, and lowers its variance to match. This is a local Wiener filter (as in Lee 1980):
//
//   d' = <d> + k r,    k = signal / (signal + noise),    signal = relief² + r² × relief² / (relief² + noise).
//
// The signal's second term keeps a bump that stands well out of the noise. The disparity and variance planes of
// `spare` are scratch. If `correlation` is not null, it gets the images' correlation over the same window.
void wiener_filter(const WienerOptions& options, DisparityFit& fit, DisparityFit& spare, cv::Mat1f* correlation);

}  // namespace shadowline
