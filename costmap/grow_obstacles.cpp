#include "costmap/grow_obstacles.h"

#include "costmap/windows.h"

namespace shadowline {

void grow_obstacles(const Grid& grid, const RoverShape& rover, cv::Mat1f& cost) {
  // To the obstacle's edge, not to its cell's centre.
  const double reach = rover.keep_out_radius() + grid.finest() / 2;
  const cv::Mat1b usable = cost < std::numeric_limits<float>::max();
  cost.setTo(kDoubleInfinity, usable & (distance_to(~usable, grid) <= reach));
}

}  // namespace shadowline
