#pragma once

#include "core/types/frame.h"

namespace shadowline {

// Divides a frame by the gain of each of its pixels, which is about 1. A pixel whose gain is NaN or very low says
// nothing of the scene: it takes the mean of its neighbours, or is marked as lost if most of them are as bad.
void apply_flat_field(const cv::Mat1f& gain, Frame& frame);

}  // namespace shadowline
