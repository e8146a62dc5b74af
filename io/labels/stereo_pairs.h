#pragma once

#include "io/labels/eye_image.h"

namespace shadowline {

// The left image and the right one.
using EyePair = std::array<const EyeImage*, 2>;

// Pairs the eyes of one instrument that see the same ground from one rover position. The pairs point into `images`, in
// the order of their left eyes. Adds a line to `left_over` for each image that has no partner.
std::vector<EyePair> find_stereo_pairs(const std::vector<EyeImage>& images, std::vector<std::string>& left_over);

}  // namespace shadowline
