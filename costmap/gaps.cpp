#include "costmap/gaps.h"

#include <algorithm>
#include <vector>

#include "core/error.h"
#include "core/headings.h"
#include "core/parallel.h"
#include "costmap/windows.h"

namespace shadowline {
namespace {

double height_on_plane(const Plane& plane, const Vec2& place) {
  return (plane.offset - plane.normal.head<2>().dot(place)) / plane.normal.z();
}

// A copy of the heights without NaN.
cv::Mat1f filled_heights(const Dem& dem, const cv::Mat1b& measured, const BlindPatch& patch,
                         const cv::Mat1b& in_patch) {
  cv::Mat1f anchored = dem.height.clone();
  if (cv::countNonZero(in_patch) > 0) {
    const cv::Mat1f from_measured = distance_to(measured, dem.grid);
    for (int y = 0; y < anchored.rows; ++y) {
      for (int x = 0; x < anchored.cols; ++x) {
        if (in_patch(y, x) == 0 || from_measured(y, x) <= kBlendDistance) continue;
        anchored(y, x) = static_cast<float>(height_on_plane(patch.ground, dem.grid.centre(x, y)));
      }
    }
  }
  cv::Mat1f filled = fill_smoothly(anchored);
  cv::patchNaNs(filled);  // for a DEM without any height
  return filled;
}

// The parts of the gaps that a disc of this width fits into: a morphological opening. A cell's own width counts, and an
// oblong cell counts by its longer side.
cv::Mat1b wide_gaps(const Grid& grid, const cv::Mat1b& gaps, double width) {
  const double cell = std::max(grid.cell_x, grid.cell_y);
  const cv::Mat1f to_edge = distance_to(~gaps, grid) * (cell / grid.finest()) - cell / 2;
  const cv::Mat1b disc_centres = gaps & (to_edge >= width / 2);
  return gaps & centres_within(disc_centres, grid, width / 2 + cell / 2);
}

// The cells, counted from the one under the hub, that a wheel at this heading rests on.
std::vector<cv::Point> cells_under_wheel(const Grid& grid, const Rover& rover, double heading) {
  // The wheel also rests on cells whose centres are just beside it. Without them, a slanting gap that is narrower than
  // the wheel would pass for a crack.
  constexpr double kWidthWithEdges = 1.25;
  const Vec2 half_size = rover.wheel_support().cwiseProduct(Vec2(1, kWidthWithEdges)) / 2;
  const cv::Size reach = window_reach(grid, half_size.norm());
  std::vector<cv::Point> cells;
  for (int y = -reach.height; y <= reach.height; ++y) {
    for (int x = -reach.width; x <= reach.width; ++x) {
      const Vec2 on_wheel = Eigen::Rotation2Dd(-heading) * Vec2(x * grid.cell_x, -y * grid.cell_y);
      if ((on_wheel.cwiseAbs().array() <= half_size.array()).all()) cells.emplace_back(x, y);
    }
  }
  return cells;
}

cv::Mat1i find_cracks(const Grid& grid, const cv::Mat1b& gaps, const cv::Mat1b& bridged, const Rover& rover) {
  cv::Mat1i cracks = cv::Mat1i::zeros(grid.size);
  std::vector<cv::Point> hubs;
  cv::findNonZero(bridged, hubs);
  // A wheel is the same from both ends, so half of the sectors tell of all.
  for (int sector = 0; sector < kSectors / 2; ++sector) {
    const double heading = sector * kSectorWidth;
    const std::vector<cv::Point> support = cells_under_wheel(grid, rover, heading);
    const auto along = static_cast<int>(headings_swept(heading) | headings_swept(heading + kPi));
    for (const cv::Point hub : hubs) {
      const auto is_gap = [&](cv::Point offset) { return !grid.contains(hub + offset) || gaps(hub + offset) != 0; };
      if (std::ranges::all_of(support, is_gap)) cracks(hub) |= along;
    }
  }
  return cracks;
}

}  // namespace

AssumedGround assume_ground(const Dem& dem, const Rover& rover, const BlindPatch& patch) {
  ensure(!dem.height.empty() && dem.height.size() == dem.grid.size, "a DEM's heights fill its grid");
  ensure(dem.state.size() == dem.grid.size, "a DEM's states fill its grid");
  const cv::Mat1b measured = known_mask(dem.height);
  AssumedGround ground;
  ground.declared_safe = cells_of_patch(dem, patch);
  const cv::Mat1b gaps = ~(measured | ground.declared_safe);
  parallel_invoke({
      [&] { ground.heights = filled_heights(dem, measured, patch, ground.declared_safe); },
      // A wheel dips only 13% of its radius into a gap as wide as that radius.
      [&] { ground.unknown = wide_gaps(dem.grid, gaps, rover.wheel_radius); },
  });
  if (!dem.ceiling.empty()) {
    const cv::Mat1b could_hide_a_step = dem.ceiling - ground.heights > rover.max_step;
    ground.unknown |= gaps & could_hide_a_step;
  }
  ground.bridged = gaps & ~ground.unknown;
  ground.cracks = find_cracks(dem.grid, gaps, ground.bridged, rover);
  return ground;
}

}  // namespace shadowline
