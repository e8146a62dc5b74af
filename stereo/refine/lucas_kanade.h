#pragma once

#include <vector>

#include "stereo/refine/detail.h"
#include "stereo/refine/ground_bow.h"
#include "stereo/refine/planes.h"

namespace shadowline {

// One Gauss-Newton step on each pixel's disparity (Lucas and Kanade 1981), from the bordered plane `disparity` into
// all planes of `fit`. The right image is warped by each pixel's own disparity, which undoes any slant of the ground.
// Both sets of disparities leave out the `shear` and the `bow`.
//
// Write g for the gradient along the row, e for the warped right image minus the left one, d for the disparity, and
// <.> for a mean over the window. Raising d by δ lowers e by gδ, so least squares gives
//
//   d' = <d> + <g e> / <g²>.
//
// The first term is a plain mean, so that a slope within the window cancels wherever in it the texture lies. Where the
// images fit badly, d' is drawn towards a `prior` p with the weight λ <e²>:
//
//   d' = p + (<g e> + <g²> (<d> - p)) / (<g²> + λ <e²>),    variance = <e²> / (<g²> × the window's total weight).
//
// An empty `prior` is set to <d>. Pass the same one to every step, so that it stays the mean of the search's answers.
// Only the last step sets more of `fit` than its disparity.
void lucas_kanade_step(const DetailPair& detail, const cv::Mat1f& disparity, const std::vector<float>& shear,
                       const GroundBow& bow, const FitOptions& options, bool is_last, cv::Mat1f& prior,
                       DisparityFit& fit);

}  // namespace shadowline
