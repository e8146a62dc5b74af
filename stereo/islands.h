#pragma once

#include <opencv2/core.hpp>

namespace shadowline {

// Sets NaN in each patch of fewer than `smallest` pixels that hang together by steps of about one disparity.
// It works on runs along the rows, in a fraction of the time of OpenCV's pixel by pixel `filterSpeckles`.
void remove_islands(cv::Mat1f& disparity, int smallest);

// Erases the islands that are too small for their `correlation` between the images, and those whose texture in `grey`
// repeats along the rows. There a match one period off fits as well as the right one, and only a surface that reaches
// into the wider scene can be trusted.
void remove_doubtful_islands(cv::Mat1f& disparity, const cv::Mat1f& grey, const cv::Mat1f& correlation);

}  // namespace shadowline
