#pragma once

#include "core/types/terrain.h"
#include "core/view_source.h"

namespace shadowline {

// In metres. Heights in one cell that are further apart are different surfaces. No rover passes through less.
constexpr float kLevelGap = 0.1F;

// A surface in a cell that is not the one in its stop's DEM.
struct OtherSurface {
  cv::Point cell;
  float height = 0;
  float variance = 0;
  std::array<std::uint8_t, 3> colour{};
};

// What one stop saw, on its own part of the map's grid.
struct StopSurfaces {
  Dem dem;
  // The part of each height's variance that tells a near view from a far one.
  cv::Mat1f matching_variance;
  std::vector<OtherSurface> others;
};

// The DEM of a stop's views, with the ground that they saw under it and the overhangs that they saw above.
StopSurfaces surfaces_of_views(const Grid& grid, const ViewSource& source);

// The same from a scan's points in the map. Its DEM has the top surfaces, and no texture.
StopSurfaces surfaces_of_scan(const Grid& grid, const std::vector<Vec3>& points, const Vec3& scanner);

}  // namespace shadowline
