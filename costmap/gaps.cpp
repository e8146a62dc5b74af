#include "costmap/gaps.h"

#include <opencv2/imgproc.hpp>

#include "core/statistics.h"
#include "costmap/windows.h"

namespace shadowline {

double radius_to_measured_ground(const Dem& dem, const Vec2& centre, const RoverShape& rover) {
  // A few stray cells near the vehicle are not yet ground to drive on.
  constexpr double kStrayShare = 0.001;
  std::vector<double> distances;
  for (cv::Point cell; cell.y < dem.state.rows; cell.y += 2) {
    for (cell.x = 0; cell.x < dem.state.cols; cell.x += 2) {
      if (dem.state(cell) == kCellMeasured) distances.push_back((dem.grid.centre(cell) - centre).norm());
    }
  }
  return quantile(distances, kStrayShare) + 2 * (rover.radius() + rover.safety_margin);
}

AssumedGround assume_ground(const Dem& dem, const Rover& rover, const BlindPatch& patch) {
  const Grid& grid = dem.grid;
  const cv::Mat1b measured = known_mask(dem.height);
  AssumedGround ground;
  ground.declared_safe = cv::Mat1b::zeros(grid.size);
  cv::Mat1f anchored = dem.height.clone();
  if (patch.radius > 0) {
    // Far from any measurement the patch is the plane that the vehicle stands on.
    const cv::Mat1f from_measured = distance_to(measured, grid);
    for (int y = 0; y < grid.size.height; ++y) {
      for (int x = 0; x < grid.size.width; ++x) {
        const Vec2 place = grid.centre(x, y);
        if ((place - patch.centre).norm() > patch.radius || dem.state(y, x) != kCellOutOfView) continue;
        ground.declared_safe(y, x) = 255;
        if (from_measured(y, x) > 1.5) {
          anchored(y, x) = static_cast<float>((patch.ground.offset - patch.ground.normal.head<2>().dot(place)) /
                                              patch.ground.normal.z());
        }
      }
    }
  }
  ground.heights = fill_smoothly(anchored);
  cv::patchNaNs(ground.heights);

  // A gap is wide where a disc of half the wheel's radius fits in it. A cell's own width counts.
  const cv::Mat1b gaps = ~(measured | ground.declared_safe);
  const double half_width = rover.wheel_radius / 2, cell = std::max(grid.cell_x, grid.cell_y);
  const cv::Mat1b middles = gaps & (distance_to(~gaps, grid) * (cell / grid.finest()) - cell / 2 >= half_width);
  ground.unknown = gaps & (distance_to(middles, grid) <= half_width + cell / 2);
  if (!dem.ceiling.empty()) ground.unknown |= gaps & (dem.ceiling - ground.heights > rover.max_step);
  ground.bridged = gaps & ~ground.unknown;
  return ground;
}

}  // namespace shadowline
