#pragma once

#include "core/grid.h"
#include "core/view_source.h"
#include "dem/view_cells.h"

// The shadow-line method: a cell's height is where its vertical line meets the surface that a pair saw, and a cell
// whose line meets none is hidden. Following each line through the disparity map would visit hundreds of pixels a
// cell. The same crossings are found here from the other side, by asking of each piece of surface between four
// pixels which lines pass through it: every crossing at any height, in time linear in pixels and cells.
namespace shadowline {

// The defaults were chosen on rendered sites. Larger ones measure more cells, and give more hidden or wrongly matched
// ones a height.
struct ShadowLineOptions {
  // A step in disparity of more pixels between neighbours is an occlusion edge: no surface is assumed across it.
  float max_disparity_step = 1.0F;
  // A piece that is seen this many times more obliquely than level ground would be is an edge too. So is a smaller
  // jump that matching has spread over several rows: see range_jumps.h.
  float max_stretch = 3.9F;
  // A match gives no height if its standard deviation is over this many pixels, and this many times its view's median.
  float max_sigma = 0.35F;
  float max_sigma_in_medians = 3.4F;
};

// Returns what view number `view` of `source` says of the grid's cells. `picture` gives them their colour.
ViewCells intersect_verticals(const Grid& grid, const ViewSource& source, int view, const cv::Mat& picture,
                              const ShadowLineOptions& options);

}  // namespace shadowline
