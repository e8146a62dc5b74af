#pragma once

#include <memory>

#include "core/grid.h"
#include "io/gdal_scope.h"

class OGRSpatialReference;

namespace shadowline {

// A map's coordinate system, whose points have x first: easting, or longitude. Use it within a `GdalScope`.
class CoordinateSystem {
 public:
  // From WKT, or a name such as EPSG:32612. An empty or unknown text gives a system that lies nowhere.
  explicit CoordinateSystem(const std::string& text);
  static CoordinateSystem of(const Grid& grid) {
    return CoordinateSystem(grid.georeference ? grid.georeference->wkt : "");
  }

  bool is_geographic() const;
  bool is_projected() const;
  bool lies_on_a_body() const { return is_geographic() || is_projected(); }
  // In metres; only if it lies on a body.
  double equatorial_radius() const;
  // Of x and y; 1 for a geographic system.
  double metres_per_linear_unit() const;
  // The name of its heights' unit. Empty unless it has a vertical part.
  std::string vertical_unit() const;

  // Longitude and latitude on its own body. Only if it lies on one.
  CoordinateSystem geographic() const;
  // A projection on its own body that is true to scale around `origin`, which is a point in this system and becomes
  // (0, 0). Its y axis is turned `turn` radians counter-clockwise from true north. Empty if there is none, as beside a
  // pole.
  std::optional<CoordinateSystem> local_projection(const Vec2& origin, double turn) const;
  std::string wkt() const;
  // False if the point lies well outside the area that the system is meant for, where it states one.
  bool is_meant_for(const Vec2& point) const;
  // The points in another system. NaN for those that have no place there.
  std::vector<Vec2> convert(std::vector<Vec2> points, const CoordinateSystem& target) const;
  // The points on the ellipsoid, in metres from the body's centre. NaN for those that have no place on it.
  std::vector<Vec3> on_body(const std::vector<Vec2>& points) const;

 private:
  explicit CoordinateSystem(OGRSpatialReference* owned);

  std::shared_ptr<OGRSpatialReference> system_;
};

// The grid of a north-up raster, in metres on the ground at its middle, with its scale at other places. Throws
// `InputError`, naming `file`, if the raster's middle is nowhere on its body.
Grid grid_on_ground(cv::Size size, Georeference where, const std::string& file);

}  // namespace shadowline
