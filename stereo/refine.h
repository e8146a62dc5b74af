#pragma once

#include "stereo/rectify.h"

namespace shadowline {

struct Refined {
  // Both in pixels, and NaN where the start was.
  cv::Mat1f disparity, sigma;
  // Between the left image and the warped right one, over a wide window: near 0 for noise, 1 for a perfect match.
  cv::Mat1f correlation;
};

// Lucas-Kanade steps against the right image warped by the disparity so far, which undoes any slant, then a wider
// window where the texture is too bland for the narrow one. Disparities leave out each row's `shear`.
// With `move` off, the disparities stay as they are and only their quality is measured.
Refined refine_disparity(const MatchPair& pair, const cv::Mat1f& start, const std::vector<float>& shear, bool move);

}  // namespace shadowline
