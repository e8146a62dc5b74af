#pragma once

#include "stereo/rectify.h"

namespace shadowline {

// Returns a `Reason` for each left pixel: `kMatched` where `disparity` is not NaN, else the likeliest cause.
cv::Mat1b explain_gaps(const MatchPair& pair, const cv::Mat1f& disparity);

// Returns whether so little matched that it is taken for chance.
bool barely_matches(const cv::Mat1b& reasons);

}  // namespace shadowline
