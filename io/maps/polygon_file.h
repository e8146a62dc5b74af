#pragma once

#include "core/grid.h"
#include "io/text/json.h"

namespace shadowline {

// A GeoJSON feature on a grid.
struct PolygonFeature {
  // Counted from 1, in the order of the file.
  int number = 0;
  // With their names in lower case, and without those that are null.
  Json properties;
  // The part of the grid that it may touch; empty if it touches no cell.
  cv::Rect window;
  // For the window: 255 at each cell that it touches, so that a thin keep-out does not fall between centres.
  cv::Mat1b cells;
};

// Visits each feature of a GeoJSON file that has a geometry. The coordinates are in the system that the file names.
// If it names none they are the map's own, or longitude and latitude if only those put a polygon on the map.
void for_each_polygon(const fs::path& path, const Grid& grid, const std::function<void(const PolygonFeature&)>& visit);

// For the features with these numbers, which touch no cell.
std::string off_map_message(const fs::path& path, const std::vector<int>& numbers);

// 255 at each cell that a polygon of the file touches. Warns of those that lie off the map.
cv::Mat1b read_polygons(const fs::path& path, const Grid& grid);

}  // namespace shadowline
