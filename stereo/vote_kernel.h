#pragma once

#include <cstdint>
#include <opencv2/core.hpp>

namespace shadowline {

// A weighted mode filter with bilateral weights (as in Min, Lu and Do 2012). Its numbers are judgements.
//
// The voters are every second pixel within six of the centre. A smaller square would lie mostly on the two pixels of
// wrong surface that it is to correct, and a larger one would outvote small rocks.
constexpr int kVoterReach = 6;
constexpr int kVoterSpacing = 2;
// A voter's affinity is 1 / (1 + k × distance²) / (1 + b²)², where b is its difference from the centre's brightness
// times `inverse_grey_scale`. This is k, in 1 / pixel²: a voter at the middle of the square's side counts about half.
constexpr float kVoterFalloff = 0.03F;
// In pixels: a step of one disparity, and a little for noise. More would merge a low rock with the ground.
constexpr float kSameSurface = 1.2F;
// Shares of the votes cast. Keeping takes less than half, or the corners of rocks would be voted away. Replacing
// takes more than half, so that a pixel between two surfaces does not go to either by chance.
constexpr float kShareToKeep = 0.35F;
constexpr float kShareToReplace = 0.6F;
// A share of all the affinity, so that a few matched voters cannot fill a wide gap such as an occlusion.
constexpr float kQuorum = 0.35F;
// A majority nearly always holds the heaviest voter, or the heaviest of those on the next two surfaces.
constexpr int kSurfacesTried = 3;

// For the pixels of row `y` that are 255 in `in_doubt`, writes into `result` the pixel's own disparity if enough voters
// share it, else that of a clear majority, else its own after all. Disparities may be NaN.
void vote_along_row(const cv::Mat1f& disparity, const cv::Mat1f& grey, int y, const std::uint8_t* in_doubt,
                    float inverse_grey_scale, float* result);

}  // namespace shadowline
