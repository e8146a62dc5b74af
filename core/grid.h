#pragma once

#include <array>
#include <opencv2/core.hpp>
#include <optional>
#include <string>

#include "core/geometry.h"

namespace shadowline {

// Where someone else's raster lies, kept so that what we make from it lies there too.
struct Georeference {
  std::string wkt;
  // GDAL's geotransform: west, cell width, 0, north, 0 and minus the cell height, in the system's own unit.
  std::array<double, 6> transform{};
  // The metres on the ground in one projected metre, along x and y, at the raster's middle.
  Vec2 projection_scale = Vec2::Ones();
};

// How the ground at one place differs from a grid's metres, which are true at the grid's middle.
struct LocalScale {
  // The metres on the ground in one metre of the grid, along each axis.
  double x = 1;
  double y = 1;
  // Of the angle that the axes make on the ground.
  double cosine = 0;

  // On the ground, of a short step in the grid.
  double length(const Vec2& step) const;
  // The steepest rise on the ground, from the rises for each metre along the grid's x and y.
  double steepness(const Vec2& gradient) const;
};

// A north-up raster in map metres: row 0 has the highest y.
struct Grid {
  cv::Size size;
  // The outer edges of column 0 and row 0.
  double west = 0;
  double north = 0;
  // The sides of a cell.
  double cell_x = 1;
  double cell_y = 1;
  std::optional<Georeference> georeference;
  // The three numbers of `LocalScale`, on a lattice from corner to corner. Empty where the scale hardly varies.
  cv::Mat3d local_scales;
  // In metres. Heights in memory are counted from this, so that floats keep their millimetres however large they are.
  // Files hold the heights themselves.
  double height_origin = 0;

  Vec2 centre(double column, double row) const {
    return {west + (column + 0.5) * cell_x, north - (row + 0.5) * cell_y};
  }
  Vec2 centre(cv::Point cell) const { return centre(cell.x, cell.y); }
  // Column and row, whole at cell centres.
  Vec2 coordinates(const Vec2& point) const {
    return {(point.x() - west) / cell_x - 0.5, (north - point.y()) / cell_y - 0.5};
  }
  cv::Point cell_at(const Vec2& point) const {
    constexpr double kFurthestCell = 1e9;  // fits an int, and lies outside every grid
    const Vec2 place = coordinates(point).cwiseMax(-kFurthestCell).cwiseMin(kFurthestCell);
    return {cvFloor(place.x() + 0.5), cvFloor(place.y() + 0.5)};
  }
  bool contains(cv::Point cell) const { return cv::Rect({}, size).contains(cell); }
  // Those of the grid that hold any part of the area.
  cv::Rect cells_in(const Box2& area) const {
    const cv::Point south_east = cell_at(area.corner(Box2::BottomRight));
    return cv::Rect(cell_at(area.corner(Box2::TopLeft)), south_east + cv::Point(1, 1)) & cv::Rect({}, size);
  }
  // Between the coordinates that users give, which are the georeference's, and metres.
  Vec2 metres_per_unit() const {
    if (!georeference) return {1, 1};
    return {cell_x / georeference->transform[1], -cell_y / georeference->transform[5]};
  }
  Vec2 to_metres(const Vec2& point) const { return point.cwiseProduct(metres_per_unit()); }
  Vec2 from_metres(const Vec2& point) const { return point.cwiseQuotient(metres_per_unit()); }
  Vec2 projection_scale() const { return georeference ? georeference->projection_scale : Vec2::Ones(); }
  // From metres on the ground to the projection's own metres, in which meshes lie over the raster.
  Vec2 projected(const Vec2& point) const { return point.cwiseQuotient(projection_scale()); }
  double finest() const { return std::min(cell_x, cell_y); }

  LocalScale scale_at(const Vec2& point) const;
  // Of the line that is straight in the grid.
  double ground_length(const Vec2& from, const Vec2& to) const;
};

// The square that reaches `radius` each way from the cell corner nearest to `centre`, with cell edges on multiples of
// `cell`. Throws `InputError` if it has too many cells.
Grid square_grid(double cell, double radius, const Vec2& centre = Vec2::Zero());

// Some of a grid's cells as a grid of their own, which lies where they do. Each square of `block` × `block` becomes one
// cell.
Grid part_of_grid(const Grid& grid, const cv::Rect& cells, int block = 1);

// The `height_origin` for a DEM whose heights lie around this. It is zero wherever floats are fine enough without one.
double height_origin_near(double height);

// Bilinear, at column and row; the border repeats. NaN if a neighbour is.
float interpolate(const cv::Mat1f& image, double column, double row);

// 255 where the value is not NaN.
cv::Mat1b known_mask(const cv::Mat1f& values);

// Replaces each NaN by a smooth blend of the values around it, from an image pyramid. All NaN stays so.
cv::Mat1f fill_smoothly(const cv::Mat1f& values);

}  // namespace shadowline
