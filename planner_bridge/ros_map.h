#pragma once

#include "core/grid.h"
#include "io/files.h"

namespace shadowline {

// A cost raster whose own axes may be turned against the map's, as a ROS map's can be.
struct CostRaster {
  Grid grid;
  // As in `CostMap::cost`.
  cv::Mat1f cost;
  Eigen::Isometry2d map_from_raster = Eigen::Isometry2d::Identity();
  // Our own maps are for the rover's centre. Anyone else's show the obstacles themselves.
  bool grown = false;
};

enum class RosMode { kTrinary, kScale, kRaw };

// Writes the YAML file and its image beside it. Forbidden is occupied and unknown stays unknown. In scale and raw
// mode an occupancy of 0 to 99 stands for a cost of 1 to 10 or more. ROS cells are square, so oblong ones are split.
void write_ros_map(const fs::path& yaml, const Grid& grid, const cv::Mat1f& cost, RosMode mode);

// Reads a map as Nav2's map server does.
CostRaster read_ros_map(const fs::path& yaml);

}  // namespace shadowline
