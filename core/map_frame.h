#pragma once

#include "core/grid.h"
#include "core/types/ground.h"

namespace shadowline {

// Between the coordinates that the user gives and the metres of a raster, which may be turned or in degrees.
struct MapFrame {
  Grid grid;
  Eigen::Isometry2d map_from_raster = Eigen::Isometry2d::Identity();

  Vec2 to_raster(const Vec2& place) const { return map_from_raster.inverse() * grid.to_metres(place); }
  Vec2 to_map(const Vec2& place) const { return grid.from_metres(map_from_raster * place); }
  double yaw() const { return heading_of(map_from_raster.linear().col(0)); }
  // A heading in the raster, in radians, as files give it.
  double degrees_in_map(double heading) const { return degrees(wrap_angle(heading + yaw())); }
  // As --from takes it, to a tenth of a cell.
  std::string text(const Vec2& place) const;
};

}  // namespace shadowline
