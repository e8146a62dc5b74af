#pragma once

#include "stereo/matcher.h"
#include "stereo/search/level.h"
#include "stereo/search/sgm_kernels.h"

// The search from coarse to fine. Each level searches only a band around the answers of the level at half its size.
namespace shadowline {

// In pixels. Smaller islands of disparity are dropped before they can widen a band or win a vote. A larger limit
// would drop small rocks at the coarse levels.
constexpr int kSmallestSearchIsland = 20;

struct PyramidLevel {
  MatchPair pair;
  // The left eye's disparities to search, in this level's pixels.
  double min_disparity = 0;
  double max_disparity = 0;

  // Whether it is too large to search all of its disparities everywhere.
  bool needs_coarser() const;
  PyramidLevel halved() const;
};

// Searches around `coarser`, the answers at half this size; or all of the level's disparities if those are empty.
LevelDisparities match_level(const PyramidLevel& level, const LevelDisparities& coarser, Matcher matcher,
                             const SgmCosts& costs);

// Searches this level and all coarser ones. Returns the answers that are sure enough to guide the next finer level.
LevelDisparities match_coarsely(const PyramidLevel& level, Matcher matcher, const SgmCosts& costs);

// The disparities that are searched in an area of one eye: those that `coarser` found there, or all if that is empty.
cv::Range band_to_search(const PyramidLevel& level, const LevelDisparities& coarser, int eye, const cv::Rect& area);

}  // namespace shadowline
