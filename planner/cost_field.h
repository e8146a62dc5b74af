#pragma once

#include <optional>
#include <vector>

#include "core/headings.h"
#include "core/types/cost_map.h"
#include "core/types/ground.h"

namespace shadowline {

// A cost for each metre, for the rover's centre. A cell is usable if its cost is finite; costs are above zero.
struct CostField {
  Grid grid;
  // It may share its memory with a cost map: clone it before any change.
  cv::Mat1f cost;
  // The `HeadingSet` at which the rover fits on each usable cell. If it is empty, every heading does.
  cv::Mat1i headings;
  // The part of every cost that is for the distance alone, so that turning and slipping add nothing to it.
  double distance_only = 0;

  bool usable(cv::Point cell) const { return grid.contains(cell) && cost(cell) < kInfinity; }
  HeadingSet headings_at(cv::Point cell) const {
    if (!usable(cell)) return 0;
    return headings.empty() ? kEveryHeading : static_cast<HeadingSet>(headings(cell));
  }
  HeadingSet headings_at(const Vec2& place) const { return headings_at(grid.cell_at(place)); }
  bool can_turn_at(const Vec2& place) const { return headings_at(place) == kEveryHeading; }
  bool fits(const Pose2& pose) const { return holds_all(headings_at(pose.position), headings_swept(pose.heading)); }
  // Along a straight line; infinite if it enters a cell that is not usable or lacks one of the headings `needed`, or
  // touches such a cell's corner.
  double line_cost(const Vec2& from, const Vec2& to, HeadingSet needed = 0) const;
  // With only those cells usable on which the rover can turn freely.
  CostField where_it_can_turn() const;
  // The centre of the nearest usable cell; empty if there is none.
  std::optional<Vec2> nearest_usable(const Vec2& place) const;
};

// The map's costs wherever the rover fits at some heading, with those headings.
CostField field_with_headings(const CostMap& map);

// A stretch of a line within one cell, as a share of the line's length. A corner that is only touched has none.
struct Crossing {
  cv::Point cell;
  double share = 0;
};

// The cells that a line passes, in order. Its ends are in columns and rows, whole at cell centres.
std::vector<Crossing> cells_along(const Vec2& from, const Vec2& to);

double path_length(const std::vector<Vec2>& places);

}  // namespace shadowline
