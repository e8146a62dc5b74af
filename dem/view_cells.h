#pragma once

#include <array>
#include <functional>
#include <memory>
#include <opencv2/core.hpp>
#include <optional>
#include <vector>

#include "core/geometry.h"

namespace shadowline {

// What is known of a point on a view's surface. It is one array so that all of it is interpolated and averaged alike.
using SurfaceValues = Eigen::Array<float, 6, 1>;
enum SurfaceValue {
  // In metres and square metres.
  kHeightValue,
  kVarianceValue,
  // The weight from `feather`.
  kFeatherValue,
  // Red, with green and blue after it.
  kColourValue,
};

// What one view says of one cell.
struct CellSample {
  // At the highest place where the vertical through the cell's centre crosses the measured surface.
  SurfaceValues top = SurfaceValues::Constant(-kInfinity);
  // The height and its variance at the lowest such place, where that faces upward. It differs under an overhang.
  float bottom = kInfinity;
  float bottom_variance = 0;
  // Over the small pieces of surface that lie in the cell: their values weighted by their area from above, that area
  // in cells, and their number.
  SurfaceValues sums = SurfaceValues::Zero();
  float area = 0;
  int pieces = 0;
  // The height of the lowest line of sight that passes over the cell at an occlusion edge.
  float ceiling = kInfinity;
  // Whether the vertical crosses a part of the surface that is occluded, or that is in view without a match.
  bool hidden = false;
  bool unmatched = false;
  // Whether a piece in the cell matched better than half of its view.
  bool well_matched = false;

  // Returns the mean over the cell where it holds many pixels, so that it does not alias; else the top crossing.
  // Empty if there is neither.
  std::optional<SurfaceValues> measured() const;
};

// The cells of a grid that one view touches. They are allocated in square blocks, since a view sees few of them.
class ViewCells {
 public:
  explicit ViewCells(cv::Size grid_size);

  // The cell must lie within the grid.
  CellSample& at(unsigned column, unsigned row) {
    std::unique_ptr<Block>& block = blocks_[row / kBlockSide * block_columns_ + column / kBlockSide];
    if (!block) block = std::make_unique<Block>();
    return (*block)[row % kBlockSide][column % kBlockSide];
  }
  // Visits every cell of the blocks that were touched, each once and from any thread.
  void for_each(const std::function<void(cv::Point, const CellSample&)>& visit) const;

 private:
  // In cells. Larger blocks waste more memory along the view's outline, and smaller ones take more allocations.
  static constexpr int kBlockSide = 16;
  using Block = std::array<std::array<CellSample, kBlockSide>, kBlockSide>;

  cv::Size grid_size_;
  unsigned block_columns_;
  // Row by row, and null where untouched.
  std::vector<std::unique_ptr<Block>> blocks_;
};

}  // namespace shadowline
