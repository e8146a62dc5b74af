#pragma once

#include "core/grid.h"

// Statistics over windows, in time that hardly grows with their area. A window reaches `reach` cells to each side of
// its centre, and the raster's border repeats. Each function returns a new matrix.
namespace shadowline {

// Half the side of a window in cells, for half a side in metres; at least one.
cv::Size window_reach(const Grid& grid, double half_side);

cv::Mat1f window_minimum(const cv::Mat1f& values, cv::Size reach);
cv::Mat1f window_maximum(const cv::Mat1f& values, cv::Size reach);
cv::Mat1f window_average(const cv::Mat1f& values, cv::Size reach);
// The share of the window's cells in which the mask is 255.
cv::Mat1f window_share(const cv::Mat1b& mask, cv::Size reach);
// The average over those cells alone, and zero where there are none.
cv::Mat1f masked_average(const cv::Mat1f& values, const cv::Mat1b& mask, cv::Size reach);

// In metres, from each cell's centre to the nearest non-zero cell's. Oblong cells count by their shorter side, so
// it is never too large. If no cell is non-zero, it is larger than any map.
cv::Mat1f distance_to(const cv::Mat1b& mask, const Grid& grid);
// 255 where that distance is at most `reach`, several times as fast.
cv::Mat1b centres_within(const cv::Mat1b& mask, const Grid& grid, double reach);

// 255 at each cell of which any part is within `reach` metres, on the ground, of any part of a non-zero cell.
cv::Mat1b cells_within(const cv::Mat1b& mask, const Grid& grid, double reach);

}  // namespace shadowline
