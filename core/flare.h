#pragma once

#include <opencv2/core.hpp>

namespace shadowline {

// Returns the brightness without what varies slowly across the image, such as stray light in a lens. The mean stays.
// It also takes the broad shapes that help matching, so it is for frames that fail to match as they are.
cv::Mat1f without_flare(const cv::Mat1f& grey);

}  // namespace shadowline
