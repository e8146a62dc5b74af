#include "dem/view_cells.h"

#include "core/parallel.h"

namespace shadowline {

std::optional<SurfaceValues> CellSample::measured() const {
  // A mean needs this many pieces, which cover this share of the cell. With less, it would stand for one side of it.
  constexpr int kFewestPieces = 4;
  constexpr float kLeastCover = 0.6F;
  // In cells. This much more area than the cell has means surfaces above each other, of which the top one counts.
  constexpr float kLayeredArea = 1.6F;
  // Matching windows overlap, so about this many neighbouring pixels count as one error in the mean.
  constexpr float kPiecesPerError = 4;

  const bool crossed = top[kHeightValue] > -kInfinity;
  const bool layered = crossed && area > kLayeredArea;
  if (pieces >= kFewestPieces && area > kLeastCover && !layered) {
    SurfaceValues mean = sums / area;
    mean[kVarianceValue] /= 1 + static_cast<float>(pieces) / kPiecesPerError;
    return mean;
  }
  if (crossed) return top;
  return std::nullopt;
}

ViewCells::ViewCells(cv::Size grid_size)
    : grid_size_(grid_size),
      block_columns_(grid_size.width / kBlockSide + 1),
      blocks_(std::size_t{block_columns_} * (grid_size.height / kBlockSide + 1)) {}

void ViewCells::for_each(const std::function<void(cv::Point, const CellSample&)>& visit) const {
  parallel_for((grid_size_.height + kBlockSide - 1) / kBlockSide, [&](int block_row) {
    const int top = block_row * kBlockSide;
    for (int left = 0; left < grid_size_.width; left += kBlockSide) {
      const Block* block = blocks_[top / kBlockSide * block_columns_ + left / kBlockSide].get();
      if (block == nullptr) continue;
      const int rows = std::min(kBlockSide, grid_size_.height - top);
      const int columns = std::min(kBlockSide, grid_size_.width - left);
      for (int y = 0; y < rows; ++y) {
        for (int x = 0; x < columns; ++x) visit({left + x, top + y}, (*block)[y][x]);
      }
    }
  });
}

}  // namespace shadowline
