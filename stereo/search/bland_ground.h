#pragma once

#include "stereo/rectify.h"

namespace shadowline {

// Where the texture is faint, halving the image takes out more noise than texture, and the coarser level has the
// better answer. Returns those answers, in the coarser level's pixels, and NaN elsewhere. They lie well inside smooth
// surfaces, since the coarser level blurs outlines. Bland is up to `bland_share` of the image's mean contrast.
cv::Mat1f answers_on_bland_ground(const MatchImage& half, const cv::Mat1f& coarse, double bland_share);

// Puts those answers into `disparity`, of twice the size, where that has none or lies well behind them.
void fall_back_on(const cv::Mat1f& bland_answers, const MatchImage& image, cv::Mat1f& disparity);

}  // namespace shadowline
