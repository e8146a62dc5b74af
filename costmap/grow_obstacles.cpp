#include "costmap/grow_obstacles.h"

#include "costmap/windows.h"

namespace shadowline {

void grow_obstacles(const Grid& grid, const RoverShape& rover, cv::Mat1f& cost) {
  const cv::Mat1b usable = cost < std::numeric_limits<float>::max();
  cost.setTo(kDoubleInfinity, usable & cells_within(~usable, grid, rover.keep_out_radius()));
}

}  // namespace shadowline
