#pragma once

#include <opencv2/core.hpp>

namespace shadowline {

// Each new pixel is the mean over its area: OpenCV's INTER_AREA, several times as fast where the factor is not whole.
// The image has bytes or finite floats, and `size` is no larger than its own.
cv::Mat shrunk_by_area(const cv::Mat& image, cv::Size size);

}  // namespace shadowline
