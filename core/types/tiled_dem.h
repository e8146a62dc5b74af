#pragma once

#include <map>

#include "core/types/terrain.h"

namespace shadowline {

// The cells of a traverse are counted from the map's origin: cell (0, 0) has its north-west corner there, columns run
// east and rows south. They come in square tiles with so many along a side.
constexpr int kMapTileSide = 128;
static_assert((kMapTileSide & (kMapTileSide - 1)) == 0, "masks find a cell's tile, for negative columns and rows too");

// The first column and row of a tile.
using TileCorner = std::pair<int, int>;

inline TileCorner tile_of(cv::Point cell) { return {cell.x & -kMapTileSide, cell.y & -kMapTileSide}; }
inline cv::Rect cells_of(const TileCorner& tile) { return {tile.first, tile.second, kMapTileSide, kMapTileSide}; }

// Between such cells and a grid whose edges lie on multiples of its square cell.
Grid grid_of_cells(const cv::Rect& cells, double cell);
cv::Rect cells_of(const Grid& grid);

// A DEM of which nothing is in view.
Dem blank_dem(const Grid& grid, int channels);

// A DEM that holds only the tiles in which something was seen.
struct TiledDem {
  Grid grid;
  // Of the texture; zero for none.
  int channels = 0;
  std::map<TileCorner, Dem> tiles;
  // All the surfaces of each cell that has several, from the lowest up. Their cells are those of `grid`.
  std::vector<SurfaceLevel> levels;

  // The layers of these of the grid's columns and rows.
  Dem window(const cv::Rect& area) const;
};

}  // namespace shadowline
