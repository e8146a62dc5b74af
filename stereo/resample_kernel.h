#pragma once

#include <opencv2/core.hpp>

namespace shadowline {

// Catmull-Rom samples of `image` at (x[i], y[i]), each taken to 1/512 of a pixel, at least 1 and below the size
// minus 2. OpenCV's cubic does not reproduce a ramp, which shifts a sample by up to 0.05 pixel depending on its phase.
void resample_cubic(const cv::Mat1f& image, const float* x, const float* y, int count, float* out);

}  // namespace shadowline
