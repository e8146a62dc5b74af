#pragma once

#include "stereo/rectify.h"

// How the two images of a pair differ, apart from their disparity.
namespace shadowline {

struct Appearance {
  // In pixels: the Gaussian that makes the sharper image as soft as the other. It is positive if the left is sharper.
  double blur = 0;
  // The right image's relative contrast over the left one's: the power between their tone curves.
  double gamma = 1;
  // In the finest texture: the power of what the images do not share, over what they do.
  double noise_ratio = 0;
};

// Measures on a sample of patches. `coarse` has the left eye's disparities at half the size. If few patches have them,
// the images count as alike.
Appearance measure_appearance(const MatchPair& pair, const cv::Mat1f& coarse);

// Gives both images one sharpness and one tone curve. What changes gets memory of its own.
MatchPair equalised(const MatchPair& pair, const Appearance& appearance);

}  // namespace shadowline
