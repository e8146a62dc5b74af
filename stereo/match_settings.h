#pragma once

#include "stereo/refine/refine_settings.h"
#include "stereo/search/sgm_kernels.h"

// The numbers of matching that follow the kind of scene and the noise that is measured in its images.
namespace shadowline {

struct MatchScene {
  // Ground is one surface, which only breaks off behind rocks and rims. Any other scene has things at any depths.
  bool is_ground = false;
  // The most disparity that level ground gains from row to row, in pixels. Relief shows in proportion to it.
  double ground_gain = 0;
};

struct MatchSettings {
  // For the search at full size, and the Gaussian in pixels that its images are first blurred by.
  SgmCosts costs;
  double search_blur = 0;
  // Ground with less than this share of the image's mean contrast falls back on the search at half the size.
  double bland_share = 0;
  // Below this the images have too little in common around a pixel: sky, black shadow or a wrong match.
  float min_correlation = 0;
  RefineSettings refine;
};

// For the levels below full size, whose noise is averaged down and not yet measured.
SgmCosts coarse_costs(const MatchScene& scene);

// `noise_ratio` is as in `Appearance`.
MatchSettings match_settings(const MatchScene& scene, double noise_ratio);

}  // namespace shadowline
