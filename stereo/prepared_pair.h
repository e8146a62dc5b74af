#pragma once

#include <vector>

#include "stereo/match_settings.h"
#include "stereo/search/pyramid.h"

namespace shadowline {

// A pair that has been searched at half its size, and cleared of what that showed to differ between its eyes: flare,
// an offset between the rows, sharpness and tone.
struct PreparedPair {
  MatchPair pair;
  // The same with its right image sheared, and the disparities that are left to search.
  PyramidLevel level;
  // At half the size. Both are empty for a pair too small to halve.
  LevelDisparities coarser;
  cv::Mat1f bland_answers;
  MatchSettings settings;
};

// `shear` is as `shear_of_ground` gives it.
PreparedPair prepare_pair(const MatchPair& pair, const SearchRange& range, const std::vector<float>& shear,
                          Matcher matcher);

}  // namespace shadowline
