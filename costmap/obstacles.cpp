#include "costmap/obstacles.h"

#include <algorithm>

#include "core/types/ground.h"
#include "costmap/windows.h"

namespace shadowline {
namespace {

// What passes under the rover stays this share of the belly's clearance below it, since wheels sink in and springs
// give.
constexpr double kHeadroomShare = 0.1;
// A cell's height is taken against a rover that stands on each of so many sides of it.
constexpr int kStanceDirections = 8;

// What the parts of one kind have in common.
struct PartLevel {
  // The lowest of their lower sides.
  double underside = kDoubleInfinity;
  // How far they extend from the centre, ahead or to the side.
  double extent = 0;
};

PartLevel level_of(const RoverShape& rover, PartKind kind) {
  PartLevel level;
  for (const BodyPart& part : rover.parts()) {
    if (part.kind != kind) continue;
    level.underside = std::min(level.underside, part.underside);
    level.extent = std::max({level.extent, part.outline.max().maxCoeff(), -part.outline.min().minCoeff()});
  }
  return level;
}

// Lowers `floor` to the plane of each rover that stands `distance` away, wherever one can. That makes a bank or the
// foot of a wall as high as it is to a part that reaches over it.
void lower_to_stances(const Grid& grid, const StancePlanes& planes, const cv::Mat1b& can_stand, double distance,
                      cv::Mat1f& floor) {
  const cv::Rect whole({}, grid.size);
  for (int i = 0; i < kStanceDirections; ++i) {
    const Vec2 way = distance * Pose2{.heading = i * 2 * kPi / kStanceDirections}.forward();
    const cv::Point offset(cvRound(way.x() / grid.cell_x), cvRound(way.y() / grid.cell_y));
    const cv::Rect stances = whole & (whole - offset);
    const auto east = static_cast<float>(offset.x);
    const auto south = static_cast<float>(offset.y);
    for (int y = stances.y; y < stances.br().y; ++y) {
      float* lowest = floor[y + offset.y];
      for (int x = stances.x; x < stances.br().x; ++x) {
        const float plane = planes.height(y, x) + east * planes.rise_east(y, x) + south * planes.rise_south(y, x);
        lowest[x + offset.x] = std::min(lowest[x + offset.x], can_stand(y, x) != 0 ? plane : kInfinity);
      }
    }
  }
}

// The highest that each cell can be. Unknown ground is infinitely high, unless a line of sight passed over it.
cv::Mat1f highest_possible(const Dem& dem, const AssumedGround& ground, const cv::Mat1f& allowance) {
  cv::Mat1f top = ground.heights + allowance;
  top.setTo(kDoubleInfinity, ground.unknown);
  if (!dem.ceiling.empty()) dem.ceiling.copyTo(top, ground.unknown & known_mask(dem.ceiling));
  return top;
}

// The `Hazard` bits of the cells that are no ground to drive on, however low they are.
cv::Mat1b closed_cells(const Grid& grid, const CostMapOptions& options) {
  cv::Mat1b vehicle = cv::Mat1b::zeros(grid.size);
  for (const std::vector<Vec2>& corners : options.vehicle_boxes) fill_hull(grid, corners, vehicle);
  cv::Mat1b closed = vehicle & kNearVehicle;
  if (!options.overlay.zones.empty()) closed |= (options.overlay.zones == kZoneRed) & kKeptOut;
  return closed;
}

}  // namespace

cv::Mat1b Obstacles::as_layer() const {
  constexpr int kNamedCauses = kNearUnknown | kKeptOut | kTooUncertain | kNearVehicle;
  cv::Mat1b layer = (cracks != 0) & (obstacle_bit(PartKind::kWheel) | kNearUnknown);
  for (std::size_t kind = 0; kind < causes.size(); ++kind) {
    if (causes[kind].empty()) continue;
    layer |= (causes[kind] != 0) & obstacle_bit(static_cast<PartKind>(kind));
    layer |= causes[kind] & kNamedCauses;
  }
  return layer;
}

Obstacles find_obstacles(const Dem& dem, const AssumedGround& ground, const Relief& relief, const TermShares& of_cells,
                         const Rover& rover, const CostMapOptions& options) {
  const Grid& grid = dem.grid;
  const cv::Mat1b closed = closed_cells(grid, options);
  const cv::Mat1b steps = ((of_cells.step > 1) & kTooHighStep) | ((of_cells.doubtful_step > 1) & kTooUncertain);
  Obstacles obstacles{.cracks = ground.cracks};
  obstacles.to(PartKind::kWheel) = steps | closed | (ground.unknown & kNearUnknown);

  // The wheels keep off the steps, so those neither tilt the rover nor shake it.
  cv::Mat1f without_steps = ground.heights.clone();
  without_steps.setTo(kNan, steps);
  const StancePlanes planes = fit_stance_planes(grid, fill_smoothly(without_steps), rover);
  without_steps.release();
  const cv::Mat1b filled_in = ground.unknown | ground.declared_safe;
  const cv::Mat1b too_steep = planes.slope > degrees(rover.max_slope);
  obstacles.bad_stance = (too_steep | (planes.roughness > roughness_limit(grid, rover))) & ~filled_in;
  const cv::Mat1b can_stand =
      ~too_steep & (window_share((steps | ground.unknown) != 0, stance_reach(grid, rover)) <= 0);

  const cv::Mat1f top = highest_possible(dem, ground, of_cells.allowance);
  obstacles.holes = ground.unknown & (top - ground.heights <= rover.max_step);
  for (const PartKind kind : {PartKind::kBelly, PartKind::kBody, PartKind::kPanel}) {
    const PartLevel level = level_of(rover, kind);
    if (std::isinf(level.underside)) continue;
    cv::Mat1f floor = ground.heights - cv::max(cv::Mat(relief.belly), cv::Mat(relief.step));
    // On larger cells, the difference between neighbours is the landscape's and no obstacle.
    if (std::max(grid.cell_x, grid.cell_y) <= level.extent) {
      lower_to_stances(grid, planes, can_stand, level.extent, floor);
    }
    const double room = level.underside - kHeadroomShare * rover.clearance;
    const cv::Mat1b too_high = (ground.heights - floor > room) & ~filled_in;
    const cv::Mat1b may_be = (top - floor > room) & ~too_high & ~ground.declared_safe;
    // A solar panel may reach over an operator's zone.
    const cv::Mat1b closed_to_it = kind == PartKind::kPanel ? cv::Mat1b(closed & kNearVehicle) : closed;
    obstacles.to(kind) = closed_to_it | (too_high & kHitsBelly) | (may_be & ground.unknown & kNearUnknown) |
                         (may_be & ~ground.unknown & kTooUncertain);
  }
  return obstacles;
}

Obstacles walls_at(const cv::Mat1b& mask, const RoverShape& rover) {
  Obstacles obstacles{.cracks = cv::Mat1i::zeros(mask.size()),
                      .holes = cv::Mat1b::zeros(mask.size()),
                      .bad_stance = cv::Mat1b::zeros(mask.size())};
  for (const BodyPart& part : rover.parts()) obstacles.to(part.kind) = mask & kTooHighStep;
  return obstacles;
}

}  // namespace shadowline
