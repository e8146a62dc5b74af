#pragma once

#include <functional>

#include "stereo/rectify.h"
#include "stereo/sgm_kernels.h"

// Matching at one level of the pyramid, in the sheared frame.
namespace shadowline {

// The disparities to search for the pixels in an area of one eye's image; empty to skip it.
// For either eye a disparity is the own column minus the other eye's.
using BandFinder = std::function<cv::Range(int eye, const cv::Rect& area)>;

// For each eye, and NaN where there is no answer.
using LevelDisparities = std::array<cv::Mat1f, 2>;

// Census and gradient costs, summed along eight paths, for each eye on its own. An answer is dropped if a distant
// disparity comes within `uniqueness` of its total.
LevelDisparities match_semi_global(const MatchPair& pair, const BandFinder& band, const SgmCosts& costs,
                                   int uniqueness);

// Dynamic programming along each row over normalised cross-correlation, which keeps the order of pixels, uses each
// at most once and leaves occlusions open (Falkenhagen 1997).
LevelDisparities match_scan_lines(const MatchPair& pair, const BandFinder& band);

}  // namespace shadowline
