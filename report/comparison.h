#pragma once

#include <map>
#include <optional>

#include "core/types/calibration.h"
#include "core/types/cost_map.h"
#include "core/types/terrain.h"

// How a later map of the same ground differs from an earlier one, on the earlier one's grid.
namespace shadowline {

// Heights are in metres and areas in square metres.
struct HeightChange {
  // After minus before; NaN unless both measured the cell.
  cv::Mat1f change;
  // Measured by both, only after, and only before. If nothing is common, the other figures are zero.
  double common_area = 0;
  double gained_area = 0;
  double lost_area = 0;
  double mean = 0;
  double median_absolute = 0;
  double largest = 0;
  // Empty unless both DEMs have a sigma.
  std::optional<double> area_beyond_3_sigma;
};
HeightChange compare_heights(const Dem& before, const Dem& after);

struct ZoneChange {
  // Ten times the zone before plus the zone after; 0 where they are the same.
  cv::Mat1b change;
  double changed_area = 0;
  // For each change that occurs, by a name such as "green_to_red".
  std::map<std::string, double> areas;
};
ZoneChange compare_zones(const CostMap& before, const CostMap& after);

struct CalibrationChange {
  std::size_t common_views = 0;
  std::size_t added_views = 0;
  std::size_t removed_views = 0;
  // The largest over the common views: two angles in radians, the left camera's shift in metres, and pixels.
  double largest_pointing = 0;
  double largest_stereo_rotation = 0;
  double largest_center = 0;
  double largest_lens = 0;
};
CalibrationChange compare_calibrations(const Calibration& before, const Calibration& after);

}  // namespace shadowline
