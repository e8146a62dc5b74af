#include "report/comparison.h"

#include <fmt/format.h>

#include "core/statistics.h"

namespace shadowline {
namespace {

constexpr std::array kComparedZoneNames = {"unknown", "green", "orange", "red"};

// A layer's nearest cell for each cell of another grid.
template <typename Value>
cv::Mat_<Value> on_grid(const cv::Mat_<Value>& layer, const Grid& own, const Grid& grid, Value outside) {
  cv::Mat_<Value> result(grid.size);
  for (cv::Point cell; cell.y < result.rows; ++cell.y) {
    for (cell.x = 0; cell.x < result.cols; ++cell.x) {
      const cv::Point source = own.cell_at(own.to_metres(grid.from_metres(grid.centre(cell))));
      result(cell) = own.contains(source) ? layer(source) : outside;
    }
  }
  return result;
}

double area_of(const cv::Mat& mask, const Grid& grid) { return cv::countNonZero(mask) * grid.cell_x * grid.cell_y; }

double angle_of_change(const Pose& before, const Pose& after) {
  return vector_from_rotation(before.rotation.transpose() * after.rotation).norm();
}

}  // namespace

HeightChange compare_heights(const Dem& before, const Dem& after) {
  const Grid& grid = before.grid;
  const cv::Mat1f heights =
      on_grid(after.height, after.grid, grid, kNan) + (after.grid.height_origin - grid.height_origin);
  HeightChange result{.change = heights - before.height};
  std::vector<float> sizes;
  for (const float value : result.change) {
    if (!std::isnan(value)) sizes.push_back(std::abs(value));
  }
  if (sizes.empty()) return result;
  const cv::Mat1b common = known_mask(result.change);
  result.common_area = area_of(common, grid);
  result.gained_area = area_of(known_mask(heights) > known_mask(before.height), grid);
  result.lost_area = area_of(known_mask(heights) < known_mask(before.height), grid);
  result.mean = cv::mean(result.change, common)[0];
  result.median_absolute = median(sizes);
  result.largest = quantile(sizes, 1);
  if (!before.sigma.empty() && !after.sigma.empty()) {
    cv::Mat1f sigma;
    cv::magnitude(before.sigma, on_grid(after.sigma, after.grid, grid, kNan), sigma);
    result.area_beyond_3_sigma = area_of(cv::Mat1f(cv::abs(result.change) - 3 * sigma) > 0, grid);
  }
  return result;
}

ZoneChange compare_zones(const CostMap& before, const CostMap& after) {
  const cv::Mat1b zones = on_grid(after.zones, after.grid, before.grid, std::uint8_t{kZoneUnknown});
  ZoneChange result{.change = 10 * before.zones + zones};
  result.change.setTo(0, zones == before.zones);
  const double cell_area = before.grid.cell_x * before.grid.cell_y;
  result.changed_area = cv::countNonZero(result.change) * cell_area;
  for (int from = 0; from < std::ssize(kComparedZoneNames); ++from) {
    for (int to = 0; to < std::ssize(kComparedZoneNames); ++to) {
      const int cells = from != to ? cv::countNonZero(result.change == 10 * from + to) : 0;
      const std::string name = fmt::format("{}_to_{}", kComparedZoneNames[from], kComparedZoneNames[to]);
      if (cells > 0) result.areas[name] = cells * cell_area;
    }
  }
  return result;
}

CalibrationChange compare_calibrations(const Calibration& before, const Calibration& after) {
  CalibrationChange result;
  const auto note = [](double& largest, double value) {
    if (std::isfinite(value)) largest = std::max(largest, value);
  };
  for (const auto& [name, view] : before.views) {
    if (!after.views.contains(name)) continue;
    const StereoCameras& was = view.cameras;
    const StereoCameras& is = after.views.at(name).cameras;
    note(result.largest_pointing, angle_of_change(was[kLeft].map_from_camera, is[kLeft].map_from_camera));
    note(result.largest_stereo_rotation, angle_of_change(was.left_from_right(), is.left_from_right()));
    note(result.largest_center,
         (was[kLeft].map_from_camera.translation - is[kLeft].map_from_camera.translation).norm());
    for (const int eye : {kLeft, kRight}) note(result.largest_lens, largest_difference(was[eye].lens, is[eye].lens));
    ++result.common_views;
  }
  result.added_views = after.views.size() - result.common_views;
  result.removed_views = before.views.size() - result.common_views;
  return result;
}

}  // namespace shadowline
