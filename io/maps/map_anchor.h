#pragma once

#include "core/grid.h"
#include "io/text/json.h"

namespace shadowline {

// Where the map lies on its planet. The map keeps its own metres: its products get a projection about its origin, on
// the body of the user's coordinate system, which QGIS and GDAL convert to that system like any other.
struct MapAnchor {
  // Of that projection.
  std::string wkt;
  // The map's origin in the user's system. Its z is added to every height.
  Vec3 origin = Vec3::Zero();
  // In radians, counter-clockwise from true north to the map's y axis.
  double turn = 0;
  // For each control point, in metres along the map's axes: from where the map has it to where it was said to be.
  std::vector<std::pair<std::string, Vec3>> residuals;
  // In metres: the root mean square distance of the control points from their middle, in the map.
  double spread = 0;
  // False if the origin lies outside the area that the user's system is meant for.
  bool is_in_area_of_use = true;

  Grid applied_to(Grid grid) const;
};

// `crs` is a name such as EPSG:32612, WKT, or a PROJ string. `origin` is "X,Y" or "X,Y,Z" in it, and the map's y axis
// is taken as true north. Both functions throw `InputError`.
MapAnchor anchor_at_origin(const std::string& crs, const std::string& origin);
// Fits the origin, and from two points on also the turn, to a table with map_x, map_y, x and y, and perhaps name, and
// map_z with z.
MapAnchor anchor_by_control(const std::string& crs, const fs::path& table);

Json to_json(const MapAnchor& anchor);

}  // namespace shadowline
