#pragma once

#include <vector>

#include "stereo/rectify.h"
#include "stereo/search/sgm_kernels.h"

namespace shadowline {

enum class Matcher { kSemiGlobal, kScanLine };

// The defaults are judgements. Raising any of the last three leaves fewer wrong matches, and more holes.
struct MatchOptions {
  Matcher matcher = Matcher::kSemiGlobal;
  SgmCosts costs;
  // How much worse a distant disparity's total must be, in the units of `costs`: as much as one step along one path.
  int uniqueness = 20;
  // Islands of disparity with fewer pixels are taken for chance. It is a little more than one refinement window.
  int min_island = 80;
  // Below this the images have too little in common around a pixel: sky, black shadow or a wrong match.
  float min_correlation = 0.15F;
};

struct SearchRange {
  // In pixels.
  double min_disparity = 0;
  double max_disparity = 0;
  // For each row, the disparity that the ground is expected at; empty to assume no ground. Only its change from row
  // to row matters: matching is done with that taken out, so that square windows fit slanted ground.
  std::vector<float> ground;
};

// Matches a rectified pair: a search from coarse to fine (search/), a cleanup, and sub-pixel refinement (refine/).
// Throws `NoAnswer` for images smaller than the windows, and for a range that no pixel could have.
DisparityMap match_pair(const MatchPair& pair, const SearchRange& range, const MatchOptions& options);

}  // namespace shadowline
