#pragma once

#include <vector>

#include "stereo/rectify.h"
#include "stereo/refine/ground_bow.h"

namespace shadowline {

enum class Matcher { kSemiGlobal, kScanLine };

struct MatchOptions {
  Matcher matcher = Matcher::kSemiGlobal;
};

struct SearchRange {
  // In pixels.
  double min_disparity = 0;
  double max_disparity = 0;
  // For each row, the disparity that the ground is expected at; empty to assume no ground. Only its change from row
  // to row matters: matching is done with that taken out, so that square windows fit slanted ground.
  std::vector<float> ground;
  GroundBow bow;
};

// Matches a rectified pair: a search from coarse to fine (search/), a cleanup, and sub-pixel refinement (refine/).
// Throws `NoAnswer` for images smaller than the windows, and for a range that no pixel could have.
DisparityMap match_pair(const MatchPair& pair, const SearchRange& range, const MatchOptions& options);

}  // namespace shadowline
