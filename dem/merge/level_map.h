#pragma once

#include "core/types/tiled_dem.h"
#include "dem/merge/levels.h"

namespace shadowline {

// A multi-level surface map (Triebel, Pfaff and Burgard 2006). It has tiles only where something was seen, and its
// cells are counted as in tiled_dem.h.
class LevelMap {
 public:
  // What is known of a cell beside its levels.
  struct CellFacts {
    // As in `Dem`.
    float ceiling = kNan;
    CellState state = kCellOutOfView;
    // The `PlacedStop::group` of the stops that saw it.
    std::uint16_t group = 0;
    // In metres, to the nearest stop that it was hidden from, and to the nearest that measured it.
    float hidden_range = kInfinity;
    float measured_range = kInfinity;
  };

  explicit LevelMap(double cell) : cell_(cell) {}

  // Of what the stops say, measured counts before occluded, and that before unmatched. The nearest stop's ceiling
  // counts, since a far one's may even lie under the ground.
  void add_facts(cv::Point cell, const CellFacts& facts);
  // Merges it with the cell's nearest level if that is the same surface, and else adds it.
  void add_level(cv::Point cell, const Level& level);

  CellFacts facts_at(cv::Point cell) const;
  // The level of the cell that is the same surface as one at this height, or null. It holds until the next is added.
  const Level* level_near(cv::Point cell, float height) const;
  // Around all the cells that have a level.
  const cv::Rect& measured_cells() const { return measured_cells_; }

  // Gives each cell that has several levels its column. No level may be added afterwards.
  void make_columns();
  // Those among these cells that the group saw, for the caller to mark the open space in.
  std::vector<Column*> columns_in(const cv::Rect& cells, int group);

  // Resolves each cell's levels, and leaves the map empty. The result's grid has these cells.
  TiledDem finish(const cv::Rect& cells, int channels);

 private:
  static constexpr int kNoLevel = -1;
  struct LinkedLevel : Level {
    // The cell's next, as an index into its tile's levels.
    int next = kNoLevel;
  };
  struct Cell : CellFacts {
    int first = kNoLevel;
  };
  struct Tile {
    // Row by row.
    std::vector<Cell> cells = std::vector<Cell>(std::size_t{kMapTileSide} * kMapTileSide);
    std::vector<LinkedLevel> levels;
    // By the index of their cell.
    std::map<int, Column> columns;

    int level_near(int index, float height) const;
    // From the lowest up.
    std::vector<Level> levels_of(int index) const;
  };

  static int index_in_tile(cv::Point cell) {
    return (cell.y & (kMapTileSide - 1)) * kMapTileSide + (cell.x & (kMapTileSide - 1));
  }
  static cv::Point cell_in_tile(int index) { return {index % kMapTileSide, index / kMapTileSide}; }
  Dem finish_tile(const TileCorner& corner, const Tile& tile, TiledDem& result) const;

  double cell_;
  std::map<TileCorner, Tile> tiles_;
  cv::Rect measured_cells_;
};

}  // namespace shadowline
