#pragma once

#include <vector>

#include "stereo/rectify.h"
#include "stereo/refine/refine_settings.h"

namespace shadowline {

// The fine texture of a pair, which looks the same in both eyes whatever their exposure and vignetting.
struct DetailPair {
  // Bordered planes, in the right image's grey levels. NaN where a pixel is unusable.
  cv::Mat1f left;
  cv::Mat1f right;
  // The mean absolute value of the right detail where it is matched, and at least 1.
  float mean_contrast = 1;
};

// Band-passes both images, and scales the left one to the contrast that the right has at the same ground.
// `disparity` and `shear` say which pixels show the same ground, as for `refine_disparity`.
DetailPair matched_detail(const MatchPair& pair, const cv::Mat1f& disparity, const std::vector<float>& shear,
                          const DetailBand& band);

}  // namespace shadowline
