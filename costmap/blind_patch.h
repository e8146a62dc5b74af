#pragma once

#include <vector>

#include "core/types/terrain.h"

namespace shadowline {

// The ground around the vehicle that no camera sees, and that is taken as safe all the same. Lengths are in metres, and
// zero for none.
struct BlindPatch {
  // Of a disc that the operator declares safe.
  double radius = 0;
  // The plane that the vehicle stands on, in the map.
  Plane ground;
  // Where the vehicle stands in the map.
  Vec2 centre = Vec2::Zero();
  // Of the circle in which the rover stands and turns.
  double standing_radius = 0;
  // The way from that circle to the measured ground is safe in each direction in which that begins within this range.
  double approach_range = 0;
  // Under the cameras, from where those directions count.
  Vec2 eye = Vec2::Zero();
  // If not empty, the result of `cells_of_patch`, known already.
  cv::Mat1b cells;
};

// In metres. Within this distance of measured ground the patch blends into it, and further away it is the plane that
// the vehicle stands on. Over a shorter way, a small error of that plane would show as a steep ramp.
constexpr double kBlendDistance = 1.5;

// 255 at the cells of the patch. Outside the standing circle, ground that is hidden or unmatched is not among them,
// because something may be there.
cv::Mat1b cells_of_patch(const Dem& dem, const BlindPatch& patch);

// Sets the cells of the convex hull of these places to 255.
void fill_hull(const Grid& grid, const std::vector<Vec2>& places, cv::Mat1b& cells);

}  // namespace shadowline
