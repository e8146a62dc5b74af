#pragma once

#include "io/text/json.h"
#include "planner/tour.h"

namespace shadowline {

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
