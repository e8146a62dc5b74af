#pragma once

#include <optional>
#include <vector>

#include "core/grid.h"

namespace shadowline {

// A cost for each metre, for the rover's centre. A cell is usable if its cost is finite; costs are above zero.
struct CostField {
  Grid grid;
  // It may share its memory with a cost map: clone it before any change.
  cv::Mat1f cost;

  bool usable(cv::Point cell) const { return grid.contains(cell) && cost(cell) < kInfinity; }
  // Along a straight line; infinite if it enters a cell that is not usable, or touches one's corner.
  double line_cost(const Vec2& from, const Vec2& to) const;
  // The centre of the nearest usable cell; empty if there is none.
  std::optional<Vec2> nearest_usable(const Vec2& place) const;
};

// A stretch of a line within one cell, as a share of the line's length. A corner that is only touched has none.
struct Crossing {
  cv::Point cell;
  double share = 0;
};

// The cells that a line passes, in order. Its ends are in columns and rows, whole at cell centres.
std::vector<Crossing> cells_along(const Vec2& from, const Vec2& to);

double path_length(const std::vector<Vec2>& places);

}  // namespace shadowline
