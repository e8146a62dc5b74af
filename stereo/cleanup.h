#pragma once

#include "stereo/rectify.h"

// Checks and repairs of the search's disparities. NaN is no answer.
namespace shadowline {

// The left-right consistency check: returns `own` without the answers that the other eye's do not point back to.
cv::Mat1f cross_checked(const cv::Mat1f& own, const cv::Mat1f& other);

// Matching windows carry a surface a pixel or two past its outline. So at edges and in gaps, the neighbours of like
// brightness vote: a pixel moves to the surface that it resembles, and a gap closes where they agree.
cv::Mat1f follow_outlines(const cv::Mat1f& disparity, const MatchImage& image);

}  // namespace shadowline
