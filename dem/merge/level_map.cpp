#include "dem/merge/level_map.h"

#include "core/call.h"
#include "dem/merge/stop_surfaces.h"

namespace shadowline {
namespace {

int precedence(CellState state) {
  constexpr std::array kOrder = {kCellOutOfView, kCellUnmatched, kCellOccluded, kCellMeasured};
  return static_cast<int>(std::ranges::find(kOrder, state) - kOrder.begin());
}

void set_top_surface(const Level& top, cv::Point cell, Dem& dem) {
  // For ground that only a scanner saw.
  constexpr float kPlainGrey = 128;
  dem.height(cell) = top.height;
  dem.sigma(cell) = std::sqrt(top.local_variance() + top.placing_variance);
  dem.local_sigma(cell) = std::sqrt(top.local_variance());
  for (int channel = 0; !dem.ortho.empty() && channel < dem.ortho.channels(); ++channel) {
    const int level = cvRound(top.colour_weight > 0 ? top.colour[channel] : kPlainGrey);
    // Zero is kept for no data.
    dem.ortho.ptr(cell.y, cell.x)[channel] = static_cast<std::uint8_t>(std::clamp(level, 1, 255));
  }
}

// From afar, matching carries a rock's top over the ground behind it. So a poor height is given up if the cell is
// hidden from a nearer stop and it lies about at that stop's line of sight. It then only says how high the ground can
// be.
void set_lone_surface(const Level& level, const LevelMap::CellFacts& facts, cv::Point cell, Dem& dem) {
  // A height is poor from the larger of these, in cells and in metres. With less, more ground that a far stop really
  // saw is given up too.
  constexpr double kPoorInCells = 0.75;
  constexpr double kPoorInMetres = 0.015;
  const double poor_sigma = std::max(kPoorInCells * dem.grid.cell_x, kPoorInMetres);
  const bool is_deep_in_shadow = level.height < facts.ceiling - kLevelGap;
  if (facts.hidden_range >= facts.measured_range || is_deep_in_shadow || level.local_variance() < square(poor_sigma)) {
    set_top_surface(level, cell, dem);
    return;
  }
  dem.state(cell) = kCellOccluded;
  dem.ceiling(cell) = std::fmax(facts.ceiling, level.height);
}

}  // namespace

int LevelMap::Tile::level_near(int index, float height) const {
  int nearest = kNoLevel;
  float least_gap = kLevelGap;
  for (int level = cells[index].first; level != kNoLevel; level = levels[level].next) {
    const float gap = std::abs(levels[level].height - height);
    if (gap >= least_gap) continue;
    least_gap = gap;
    nearest = level;
  }
  return nearest;
}

std::vector<Level> LevelMap::Tile::levels_of(int index) const {
  std::vector<Level> found;
  for (int level = cells[index].first; level != kNoLevel; level = levels[level].next) found.push_back(levels[level]);
  std::ranges::sort(found, {}, &Level::height);
  return found;
}

void LevelMap::add_facts(cv::Point cell, const CellFacts& facts) {
  Cell& known = tiles_[tile_of(cell)].cells[index_in_tile(cell)];
  if (!std::isnan(facts.ceiling) && (facts.hidden_range < known.hidden_range || std::isnan(known.ceiling))) {
    known.ceiling = facts.ceiling;
  }
  known.hidden_range = std::min(known.hidden_range, facts.hidden_range);
  known.measured_range = std::min(known.measured_range, facts.measured_range);
  known.state = std::ranges::max(known.state, facts.state, {}, precedence);
  known.group = facts.group;
}

void LevelMap::add_level(cv::Point cell, const Level& level) {
  Tile& tile = tiles_[tile_of(cell)];
  const int index = index_in_tile(cell);
  if (const int same = tile.level_near(index, level.height); same != kNoLevel) {
    tile.levels[same].absorb(level);
    return;
  }
  // Most cells have one level, so the usual doubling would leave nearly half of the memory unused.
  constexpr std::size_t kGrowth = kMapTileSide * kMapTileSide / 8;
  if (tile.levels.size() == tile.levels.capacity()) tile.levels.reserve(tile.levels.size() + kGrowth);
  tile.levels.push_back({level, tile.cells[index].first});
  tile.cells[index].first = static_cast<int>(tile.levels.size()) - 1;
  measured_cells_ |= cv::Rect(cell, cv::Size(1, 1));
}

LevelMap::CellFacts LevelMap::facts_at(cv::Point cell) const {
  const auto tile = tiles_.find(tile_of(cell));
  return tile != tiles_.end() ? tile->second.cells[index_in_tile(cell)] : Cell();
}

const Level* LevelMap::level_near(cv::Point cell, float height) const {
  const auto tile = tiles_.find(tile_of(cell));
  const int level = tile != tiles_.end() ? tile->second.level_near(index_in_tile(cell), height) : kNoLevel;
  return level != kNoLevel ? &tile->second.levels[level] : nullptr;
}

void LevelMap::make_columns() {
  for (auto& [corner, tile] : tiles_) {
    const Grid grid = grid_of_cells(cells_of(corner), cell_);
    for (int index = 0; index < std::ssize(tile.cells); ++index) {
      const int first = tile.cells[index].first;
      if (first == kNoLevel || tile.levels[first].next == kNoLevel) continue;
      const std::vector<Level> levels = tile.levels_of(index);
      tile.columns[index] = {grid.centre(cell_in_tile(index)), levels.front().height, levels.back().height};
    }
  }
}

std::vector<Column*> LevelMap::columns_in(const cv::Rect& cells, int group) {
  std::vector<Column*> columns;
  for (auto& [corner, tile] : tiles_) {
    if ((cells_of(corner) & cells).empty()) continue;
    for (auto& [index, column] : tile.columns) {
      if (tile.cells[index].group == group) columns.push_back(&column);
    }
  }
  return columns;
}

Dem LevelMap::finish_tile(const TileCorner& corner, const Tile& tile, TiledDem& result) const {
  Dem dem = blank_dem(grid_of_cells(cells_of(corner), cell_), result.channels);
  const cv::Point corner_in_grid = cells_of(corner).tl() - cells_of(result.grid).tl();
  for (int index = 0; index < std::ssize(tile.cells); ++index) {
    const Cell& known = tile.cells[index];
    const cv::Point cell = cell_in_tile(index);
    dem.state(cell) = known.state;
    if (known.first == kNoLevel) {
      dem.ceiling(cell) = known.ceiling;
    } else if (tile.levels[known.first].next == kNoLevel) {
      set_lone_surface(tile.levels[known.first], known, cell, dem);
    } else {
      const std::vector<ResolvedLevel> levels = resolve_levels(tile.levels_of(index), tile.columns.at(index));
      if (levels.size() == 1) {
        set_lone_surface(levels[0], known, cell, dem);
        continue;
      }
      set_top_surface(levels.back(), cell, dem);
      for (const ResolvedLevel& level : levels) {
        result.levels.push_back({.cell = corner_in_grid + cell,
                                 .height = level.height,
                                 .sigma = std::sqrt(level.local_variance() + level.placing_variance),
                                 .local_sigma = std::sqrt(level.local_variance()),
                                 .thickness = level.thickness});
      }
    }
  }
  return dem;
}

TiledDem LevelMap::finish(const cv::Rect& cells, int channels) {
  TiledDem result{.grid = grid_of_cells(cells, cell_), .channels = channels};
  while (!tiles_.empty()) {
    stop_if_cancelled();
    const auto tile = tiles_.extract(tiles_.begin());
    result.tiles[tile.key()] = finish_tile(tile.key(), tile.mapped(), result);
  }
  return result;
}

}  // namespace shadowline
