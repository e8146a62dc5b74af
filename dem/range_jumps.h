#pragma once

#include "dem/surface.h"

namespace shadowline {

// Returns a mask of the pixels between which and the pixel below the range jumps, though matching has spread the jump
// over several rows. The near lip of a trench and the top of a low rock look like that, and both hide ground.
// `sigma` is the disparities' standard deviation in pixels. A jump of under `least_hidden_length` metres is passed
// over.
cv::Mat1b find_range_jumps(const Surface& surface, const cv::Mat1f& sigma, const Rectification& rectification,
                           double least_hidden_length);

}  // namespace shadowline
