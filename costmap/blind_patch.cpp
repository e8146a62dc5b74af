#include "costmap/blind_patch.h"

#include <opencv2/imgproc.hpp>
#include <optional>

#include "core/types/ground.h"

namespace shadowline {
namespace {

// Where the ground is first measured along a ray, if that is within the patch's range of the vehicle.
std::optional<Vec2> first_measured(const Dem& dem, const BlindPatch& patch, const Vec2& direction) {
  // A stray cell is not yet ground to drive on, so this many in a row must be measured.
  constexpr int kMeasuredInARow = 3;
  const double step = dem.grid.finest();
  int in_a_row = 0;
  for (Vec2 place = patch.eye; (place - patch.centre).norm() <= patch.approach_range; place += step * direction) {
    const cv::Point cell = dem.grid.cell_at(place);
    if (!dem.grid.contains(cell)) break;
    in_a_row = dem.state(cell) == kCellMeasured ? in_a_row + 1 : 0;
    if (in_a_row == kMeasuredInARow) return place;
  }
  return {};
}

// All that lies between the standing circle and the near edge of the measured ground.
cv::Mat1b approach_cells(const Dem& dem, const BlindPatch& patch) {
  // Half a degree apart: 4 cm at the greatest range. The hulls are wide, and cover what lies between.
  constexpr int kDirections = 720;
  cv::Mat1b cells = cv::Mat1b::zeros(dem.grid.size);
  for (int i = 0; i < kDirections && patch.approach_range > 0; ++i) {
    const std::optional<Vec2> edge = first_measured(dem, patch, Pose2{.heading = i * 2 * kPi / kDirections}.forward());
    if (!edge) continue;
    const Vec2 to_side = patch.standing_radius * (*edge - patch.centre).unitOrthogonal();
    fill_hull(dem.grid, {patch.centre + to_side, patch.centre - to_side, *edge}, cells);
  }
  return cells;
}

}  // namespace

cv::Mat1b cells_of_patch(const Dem& dem, const BlindPatch& patch) {
  if (!patch.cells.empty()) return patch.cells;
  cv::Mat1b cells = approach_cells(dem, patch);
  if (patch.radius <= 0 && patch.standing_radius <= 0) return cells;
  for (int y = 0; y < cells.rows; ++y) {
    for (int x = 0; x < cells.cols; ++x) {
      const double distance = (dem.grid.centre(x, y) - patch.centre).norm();
      const bool under_rover = distance < patch.standing_radius && dem.state(y, x) != kCellMeasured;
      const bool around_it = (distance < patch.radius || cells(y, x) != 0) && dem.state(y, x) == kCellOutOfView;
      cells(y, x) = under_rover || around_it ? 255 : 0;
    }
  }
  return cells;
}

void fill_hull(const Grid& grid, const std::vector<Vec2>& places, cv::Mat1b& cells) {
  std::vector<cv::Point> corners;
  corners.reserve(places.size());
  for (const Vec2& place : places) corners.push_back(grid.cell_at(place));
  std::vector<cv::Point> hull;
  cv::convexHull(corners, hull);
  cv::fillConvexPoly(cells, hull, 255);
}

}  // namespace shadowline
