#include "costmap/gaps.h"

#include <algorithm>
#include <vector>

#include "core/error.h"
#include "core/statistics.h"
#include "costmap/windows.h"

namespace shadowline {
namespace {

// A few stray cells near the vehicle are not yet ground to drive on, so this share of the nearest is passed over.
constexpr double kStrayShare = 0.001;
// Every second row and column is plenty for that quantile.
constexpr int kSampleStride = 2;
// In metres. Within this distance of measured ground the blind patch blends into it, and further away it is the plane
// that the vehicle stands on. Over a shorter way, a small error of that plane would show as a steep ramp.
constexpr double kBlendDistance = 1.5;

// Ground that is hidden or unmatched stays unknown, because something may be there.
cv::Mat1b cells_of_patch(const Dem& dem, const BlindPatch& patch) {
  cv::Mat1b cells = cv::Mat1b::zeros(dem.grid.size);
  if (patch.radius <= 0) return cells;
  for (int y = 0; y < cells.rows; ++y) {
    for (int x = 0; x < cells.cols; ++x) {
      const bool inside = (dem.grid.centre(x, y) - patch.centre).norm() <= patch.radius;
      if (inside && dem.state(y, x) == kCellOutOfView) cells(y, x) = 255;
    }
  }
  return cells;
}

double height_on_plane(const Plane& plane, const Vec2& place) {
  return (plane.offset - plane.normal.head<2>().dot(place)) / plane.normal.z();
}

// A copy of the heights without NaN.
cv::Mat1f filled_heights(const Dem& dem, const cv::Mat1b& measured, const BlindPatch& patch,
                         const cv::Mat1b& in_patch) {
  cv::Mat1f anchored = dem.height.clone();
  if (patch.radius > 0) {
    const cv::Mat1f from_measured = distance_to(measured, dem.grid);
    for (int y = 0; y < anchored.rows; ++y) {
      for (int x = 0; x < anchored.cols; ++x) {
        if (in_patch(y, x) == 0 || from_measured(y, x) <= kBlendDistance) continue;
        anchored(y, x) = static_cast<float>(height_on_plane(patch.ground, dem.grid.centre(x, y)));
      }
    }
  }
  cv::Mat1f filled = fill_smoothly(anchored);
  cv::patchNaNs(filled);  // for a DEM without any height
  return filled;
}

// The parts of the gaps that a disc of this width fits into: a morphological opening. A cell's own width counts, and an
// oblong cell counts by its longer side.
cv::Mat1b wide_gaps(const Grid& grid, const cv::Mat1b& gaps, double width) {
  const double cell = std::max(grid.cell_x, grid.cell_y);
  const cv::Mat1f to_edge = distance_to(~gaps, grid) * (cell / grid.finest()) - cell / 2;
  const cv::Mat1b disc_centres = gaps & (to_edge >= width / 2);
  return gaps & (distance_to(disc_centres, grid) <= width / 2 + cell / 2);
}

}  // namespace

double radius_to_measured_ground(const Dem& dem, const Vec2& centre, const RoverShape& rover) {
  std::vector<double> distances;
  for (int y = 0; y < dem.state.rows; y += kSampleStride) {
    for (int x = 0; x < dem.state.cols; x += kSampleStride) {
      if (dem.state(y, x) == kCellMeasured) distances.push_back((dem.grid.centre(x, y) - centre).norm());
    }
  }
  // Measured ground begins raggedly, and the patch overlaps it by the room that the rover needs.
  const double overlap = 2 * rover.standing_radius();
  return quantile(distances, kStrayShare) + overlap;
}

AssumedGround assume_ground(const Dem& dem, const Rover& rover, const BlindPatch& patch) {
  ensure(!dem.height.empty() && dem.height.size() == dem.grid.size, "a DEM's heights fill its grid");
  ensure(dem.state.size() == dem.grid.size, "a DEM's states fill its grid");
  const cv::Mat1b measured = known_mask(dem.height);
  AssumedGround ground;
  ground.declared_safe = cells_of_patch(dem, patch);
  ground.heights = filled_heights(dem, measured, patch, ground.declared_safe);

  // A wheel dips only 13% of its radius into a gap as wide as that radius.
  const cv::Mat1b gaps = ~(measured | ground.declared_safe);
  ground.unknown = wide_gaps(dem.grid, gaps, rover.wheel_radius);
  if (!dem.ceiling.empty()) {
    const cv::Mat1b could_hide_a_step = dem.ceiling - ground.heights > rover.max_step;
    ground.unknown |= gaps & could_hide_a_step;
  }
  ground.bridged = gaps & ~ground.unknown;
  return ground;
}

}  // namespace shadowline
