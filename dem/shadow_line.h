#pragma once

#include <memory>

#include "core/grid.h"
#include "dem/view_source.h"

// The shadow-line method: a cell's height is where its vertical line meets the surface that a pair saw, and a cell
// whose line meets none is hidden. Following each line through the disparity map would visit hundreds of pixels a
// cell. The same crossings are found here from the other side, by asking of each piece of surface between four
// pixels which lines pass through it: every crossing at any height, in time linear in pixels and cells.
namespace shadowline {

struct ShadowLineOptions {
  // A step in disparity above this between neighbours is an occlusion edge: no surface is assumed across it.
  float max_disparity_step = 1.0F;
  // Matching smooths a small step into a ramp along the line of sight. So a piece that is seen this many times more
  // obliquely than level ground would be is an edge too.
  float max_stretch = 2.25F;
  // A match with a larger standard deviation, in pixels, gives no height.
  float max_sigma = 0.22F;
};

// Height, its variance, blending weight, and red, green and blue.
using SurfaceValues = Eigen::Array<float, 6, 1>;
enum SurfaceValue { kHeightValue, kVarianceValue, kFeatherValue, kColourValue };

// What one view says of one cell.
struct CellSample {
  // At the highest crossing.
  SurfaceValues top = SurfaceValues::Constant(-kInfinity);
  // Over the pieces of surface that lie in the cell, weighted by their area from above, in cells.
  SurfaceValues sums = SurfaceValues::Zero();
  float area = 0;
  int pieces = 0;
  // The lowest line of sight that passes over the cell at an occlusion edge.
  float ceiling = kInfinity;
  bool hidden = false, unmatched = false;

  // The mean over the cell where it holds many pixels, so that it does not alias; else the crossing.
  std::optional<SurfaceValues> measured() const;
};

// The cells that one view touches, in square blocks.
class ViewCells {
 public:
  static constexpr int kBlockSide = 16;
  using Block = std::array<CellSample, std::size_t{kBlockSide} * kBlockSide>;

  explicit ViewCells(cv::Size size);
  CellSample& at(unsigned column, unsigned row) {
    std::unique_ptr<Block>& block = blocks_[row / kBlockSide * block_columns_ + column / kBlockSide];
    if (!block) block = std::make_unique<Block>();
    return (*block)[row % kBlockSide * kBlockSide + column % kBlockSide];
  }
  void for_each(const std::function<void(cv::Point, const CellSample&)>& visit) const;

 private:
  cv::Size size_;
  unsigned block_columns_;
  std::vector<std::unique_ptr<Block>> blocks_;
};

ViewCells intersect_verticals(const Grid& grid, const PlacedView& view, const DisparityMap& map, const cv::Mat& picture,
                              const Plane& ground_in_map, const ShadowLineOptions& options);

}  // namespace shadowline
