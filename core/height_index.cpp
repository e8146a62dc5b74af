#include "core/height_index.h"

#include <algorithm>
#include <bit>

namespace shadowline {

HeightIndex::HeightIndex(const Grid& grid, const cv::Mat1f& heights) : grid_(grid) {
  cv::Mat1f finer = heights;
  do {
    cv::Mat1f maxima((finer.rows + 1) / 2, (finer.cols + 1) / 2, -kInfinity);
    for (int y = 0; y < finer.rows; ++y) {
      // With NaN second, the maximum passes over it.
      for (int x = 0; x < finer.cols; ++x) maxima(y / 2, x / 2) = std::max(maxima(y / 2, x / 2), finer(y, x));
    }
    maxima_.push_back(maxima);
    finer = maxima;
  } while (finer.total() > 1);
}

double HeightIndex::highest(const Box2& area) const {
  // A height is blended from the cells around it, whose centres are up to one cell away.
  const Vec2 half_cell(grid_.cell_x / 2, grid_.cell_y / 2);
  const cv::Rect cells = grid_.cells_in({area.min() - half_cell, area.max() + half_cell});
  if (cells.empty()) return -kDoubleInfinity;
  // The squares are from a quarter to a half of the area's side, so a few cover it and reach little beyond it.
  const auto side_bits = static_cast<int>(std::bit_width(static_cast<unsigned>(std::max(cells.width, cells.height))));
  const int halvings = std::clamp(side_bits - 2, 1, static_cast<int>(maxima_.size()));
  const cv::Mat1f& maxima = maxima_[halvings - 1];
  float top = -kInfinity;
  for (int y = cells.y >> halvings; y <= (cells.br().y - 1) >> halvings; ++y) {
    for (int x = cells.x >> halvings; x <= (cells.br().x - 1) >> halvings; ++x) top = std::max(top, maxima(y, x));
  }
  return top;
}

}  // namespace shadowline
