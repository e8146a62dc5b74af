#pragma once

#include <optional>

#include "stereo/rectify.h"

// Real pairs are never quite rectified, and half a row of offset is enough to spoil matches on fine texture.
namespace shadowline {

// How many rows lower the right image shows things: coefficients of 1, u, v, u², uv and v², with u and v running
// from -1 to 1 across the left image.
using RowOffset = Eigen::Matrix<double, 6, 1>;

// Returns the offset in full-size rows, from a pair at half size and its left disparities. Empty if it is too small to
// matter, or if too little matched to tell.
std::optional<RowOffset> measure_row_offset(const MatchPair& half, const cv::Mat1f& disparity);

// Returns the right image resampled so that its rows meet those of the left one.
MatchImage remove_row_offset(const MatchImage& right, const RowOffset& offset);

}  // namespace shadowline
