#pragma once

#include <functional>

#include "stereo/rectify.h"
#include "stereo/search/sgm_kernels.h"

// The search at one level of the pyramid, with the right image sheared.
namespace shadowline {

// Returns the band of disparities to search for the pixels in an area of one eye's image; empty to skip it.
// For either eye a disparity is the own column minus the other eye's.
using BandFinder = std::function<cv::Range(int eye, const cv::Rect& area)>;

// An answer needs a searched disparity on each side of it, so a band with fewer than these has none.
constexpr int kShallowestBand = 3;

// For each eye, and NaN where there is no answer.
using LevelDisparities = std::array<cv::Mat1f, 2>;

// Semi-global matching (Hirschmüller 2008): census and gradient costs, summed along eight paths, for each eye on its
// own. An answer is dropped if a distant disparity comes within `uniqueness` of its total.
LevelDisparities match_semi_global(const MatchPair& pair, const BandFinder& band, const SgmCosts& costs,
                                   int uniqueness);

// Dynamic programming along each row over normalised cross-correlation, which keeps the order of pixels, uses each
// at most once and leaves occlusions open (Falkenhagen 1997).
LevelDisparities match_scan_lines(const MatchPair& pair, const BandFinder& band);

}  // namespace shadowline
