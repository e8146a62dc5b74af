#pragma once

#include <opencv2/core.hpp>

namespace shadowline {

// Catmull-Rom samples of `image` at (x[i], y[i]), which are at least 1 and below the size minus 2. It is fastest where
// the places run along a row about a pixel apart. The image must be finite.
// OpenCV's cubic does not reproduce a ramp, which shifts a sample by up to 0.05 pixel depending on its phase.
void resample_cubic(const cv::Mat1f& image, const float* x, const float* y, int count, float* out);
void resample_cubic(const cv::Mat1w& image, const float* x, const float* y, int count, float* out);

}  // namespace shadowline
