#pragma once

#include "stereo/level.h"

namespace shadowline {

enum class Matcher { kSemiGlobal, kScanLine };

struct MatchOptions {
  Matcher matcher = Matcher::kSemiGlobal;
  SgmCosts costs;
  // How much worse a distant disparity's total must be.
  int uniqueness = 20;
  // Islands of disparity with fewer pixels are taken for chance.
  int min_island = 80;
  // Below this the images have too little in common around a pixel: sky, black shadow or a wrong match.
  float min_correlation = 0.15F;
};

struct SearchRange {
  double min_disparity = 0, max_disparity = 0;
  // For each row, the disparity that the ground is expected at; empty to assume no ground. Only its change from row
  // to row matters: matching is done with that taken out, so that square windows fit slanted ground.
  std::vector<float> ground;
};

// Matches a rectified pair from coarse to fine. Throws `NoAnswer` for images smaller than the windows, and for a
// range that no pixel could have.
DisparityMap match_pair(const MatchPair& pair, const SearchRange& range, const MatchOptions& options);

}  // namespace shadowline
