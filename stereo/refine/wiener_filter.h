#pragma once

#include "stereo/refine/planes.h"
#include "stereo/refine/refine_settings.h"

namespace shadowline {

// Draws each disparity of `fit` towards a smooth surface m, as far as the difference r between the two can be
// explained by noise, and lowers its variance to match. This is a local Wiener filter (as in Lee 1980):
//
//   d' = m + k r,    k = signal / (signal + noise),    signal = relief² + r² × relief² / (relief² + noise).
//
// The signal's second term keeps a bump that stands well out of the noise.
//
// m is the plain mean over the window, plus the mean of what that leaves over, weighted by the inverse variances
// (Tukey's twicing). So m follows slopes and hollows, and a textured pixel has more say in it than a bland one.
//
// Of `fit`, the disparity and variance are filtered. Its other two planes and `spare` are scratch.
void wiener_filter(const WienerOptions& options, DisparityFit& fit, cv::Mat1f& spare);

}  // namespace shadowline
