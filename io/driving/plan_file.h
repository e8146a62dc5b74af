#pragma once

#include "io/json.h"
#include "planner/tour.h"

namespace shadowline {

// Between the coordinates that the user gives and the metres of a raster, which may be turned or in degrees.
struct MapFrame {
  Grid grid;
  Eigen::Isometry2d map_from_raster = Eigen::Isometry2d::Identity();

  Vec2 to_raster(const Vec2& place) const { return map_from_raster.inverse() * grid.to_metres(place); }
  Vec2 to_map(const Vec2& place) const { return grid.from_metres(map_from_raster * place); }
  double yaw() const { return heading_of(map_from_raster.linear().col(0)); }
  // As --from takes it, to a tenth of a cell.
  std::string text(const Vec2& place) const;
};

// A plan in the map's coordinates, in each of its file formats.
class PlanFile {
 public:
  PlanFile(const Tour& tour, std::optional<double> goal_heading, const Rover& rover, const MapFrame& frame);

  Json json() const;
  // The extension chooses the format; any other than .geojson, .csv and .yaml gets `json`.
  void write(const fs::path& path, const Json& json) const;

 private:
  Json point(const Vec2& place) const;
  double heading(double in_raster) const { return degrees(wrap_angle(in_raster + frame_.yaw())); }

  const Tour& tour_;
  const MapFrame& frame_;
  std::string rover_;
  Chains commands_;
};

}  // namespace shadowline
