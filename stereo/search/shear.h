#pragma once

#include <vector>

#include "stereo/rectify.h"

// The disparity of level ground grows down the image, so a square window in one eye is a slanted one in the other.
// Shifting each row of the right image by the ground's disparity, its shear, makes both square.
namespace shadowline {

// Returns each row's shift in pixels, of which the least is zero, for a left image of `size`. `ground` is the ground's
// disparity in each row, or empty for no shear.
std::vector<float> shear_of_ground(const std::vector<float>& ground, cv::Size size);

// Returns the image with each row moved right by its shear, and widened to hold them all.
MatchImage sheared(const MatchImage& image, const std::vector<float>& shear);

}  // namespace shadowline
