#pragma once

#include "core/types/terrain.h"

// What a fused DEM shows of its own errors. `matching_variance` is what the views gave each cell from the residuals
// of their matches, in square metres, and NaN where there is no height.
namespace shadowline {

// Matching carries a surface a little way into the ground that it hides. So poorly matched cells on the edge of
// hidden ground become hidden too, with their height as the ceiling. Those in the mask `well_matched` stay: a rock's
// upright face has an uncertain height however good its matches are.
void give_up_doubtful_edges(const cv::Mat1b& well_matched, Dem& dem, cv::Mat1f& matching_variance);

// Returns the variance of each height, without the calibration's share. It is the sum of three measured parts:
//  - the matching's, averaged over the cells around, since one cell's is itself a noisy estimate;
//  - the power of the finest relief around the cell, since matching has flattened about as much again;
//  - beside hidden ground, the square of how far the line of sight passes over that, in case the cell is hidden too.
cv::Mat1f local_height_variance(const Dem& dem, const cv::Mat1f& matching_variance);

}  // namespace shadowline
