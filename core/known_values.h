#pragma once

#include <opencv2/core.hpp>

namespace shadowline {

// The median of the values that are not NaN, from a sample that fixes it to about two digits. Zero if there are none.
float median_of_known(const cv::Mat1f& values);

}  // namespace shadowline
