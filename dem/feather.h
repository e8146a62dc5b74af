#pragma once

#include <opencv2/core.hpp>

namespace shadowline {

// Returns how much each pixel counts in a blend: 1 inside, falling to nearly 0 at the edge of the mask `field`.
cv::Mat1f feather(const cv::Mat1b& field);

}  // namespace shadowline
