#include "core/types/tiled_dem.h"

namespace shadowline {

Grid grid_of_cells(const cv::Rect& cells, double cell) {
  return {.size = cells.size(), .west = cells.x * cell, .north = -cells.y * cell, .cell_x = cell, .cell_y = cell};
}

cv::Rect cells_of(const Grid& grid) {
  return {cv::Point(cvRound(grid.west / grid.cell_x), cvRound(-grid.north / grid.cell_y)), grid.size};
}

Dem blank_dem(const Grid& grid, int channels) {
  Dem dem{.grid = grid, .state = cv::Mat1b(grid.size, kCellOutOfView)};
  for (cv::Mat1f* layer : {&dem.height, &dem.sigma, &dem.local_sigma, &dem.ceiling}) {
    *layer = cv::Mat1f(grid.size, kNan);
  }
  if (channels > 0) dem.ortho = cv::Mat::zeros(grid.size, CV_8UC(channels));
  return dem;
}

Dem TiledDem::window(const cv::Rect& area) const {
  const cv::Rect wanted = area + cells_of(grid).tl();
  Dem dem = blank_dem(grid_of_cells(wanted, grid.cell_x), channels);
  const auto [first_column, first_row] = tile_of(wanted.tl());
  for (int row = first_row; row < wanted.br().y; row += kMapTileSide) {
    for (int column = first_column; column < wanted.br().x; column += kMapTileSide) {
      const auto found = tiles.find({column, row});
      if (found == tiles.end()) continue;
      const Dem& tile = found->second;
      const cv::Rect common = cells_of(found->first) & wanted;
      const auto copy = [&](const cv::Mat& from, const cv::Mat& to) {
        if (!to.empty()) from(common - cv::Point(column, row)).copyTo(to(common - wanted.tl()));
      };
      for (const auto layer : {&Dem::height, &Dem::sigma, &Dem::local_sigma, &Dem::ceiling}) {
        copy(tile.*layer, dem.*layer);
      }
      copy(tile.state, dem.state);
      copy(tile.ortho, dem.ortho);
    }
  }
  return dem;
}

}  // namespace shadowline
