#pragma once

#include "stereo/rectify.h"

// Checks and repairs of whole-pixel answers. NaN is no answer.
namespace shadowline {

// Drops each answer that the other eye's does not point back to.
cv::Mat1f agreed(const cv::Mat1f& own, const cv::Mat1f& other);

// Windows carry a surface a pixel or two past its outline. So at edges and in gaps, the neighbours of like brightness
// vote: a pixel moves to the surface that it resembles, and a gap closes where they agree.
cv::Mat1f follow_outlines(const cv::Mat1f& disparity, const MatchImage& image);

}  // namespace shadowline
