#pragma once

#include <opencv2/core.hpp>

namespace shadowline {

// Sets NaN in each patch of fewer than `smallest` pixels that hang together by steps of about one disparity.
// It works on runs along the rows, in a fraction of the time of OpenCV's pixel by pixel `filterSpeckles`.
void remove_islands(cv::Mat1f& disparity, int smallest);

}  // namespace shadowline
