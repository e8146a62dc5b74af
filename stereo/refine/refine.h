#pragma once

#include <vector>

#include "stereo/rectify.h"
#include "stereo/refine/ground_bow.h"
#include "stereo/refine/refine_settings.h"

// Refinement takes the search's disparities, which are good to a few tenths of a pixel, to a few hundredths:
//  1. detail.h: both images are band-passed and brought to one contrast.
//  2. lucas_kanade.h: in a narrow window, each disparity moves to where the images fit best.
//  3. wiener_filter.h: where that is noisy, because the texture is bland, wider windows take over.
namespace shadowline {

struct Refined {
  // Both in pixels, and NaN where the start was.
  cv::Mat1f disparity;
  cv::Mat1f sigma;
  // Between the left image and the warped right one, over a wide window: near 0 for noise, 1 for a perfect match.
  cv::Mat1f correlation;
};

enum class RefineMode {
  kRefine,
  // The disparities stay as they are, and only their quality is measured.
  kMeasureOnly,
};

// Refines `start`, the left eye's disparities. A row's `shear` is the disparity that level ground has there. It is
// taken out of `start` and of the result, so that windows fit slanted ground: left column x is seen at right column x -
// disparity - shear[y]. The `bow` is only taken out while it works.
Refined refine_disparity(const MatchPair& pair, const cv::Mat1f& start, const std::vector<float>& shear,
                         const GroundBow& bow, const RefineSettings& settings, RefineMode mode);

}  // namespace shadowline
