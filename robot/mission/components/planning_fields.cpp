#include "robot/mission/components/planning_fields.h"

#include <opencv2/imgproc.hpp>

#include "costmap/windows.h"

namespace shadowline {
namespace {

void mark_disc(const Grid& grid, const Vec2& centre, double radius, cv::Mat1b& mask) {
  cv::circle(mask, grid.cell_at(centre), cvCeil(radius / grid.cell_x), 255, cv::FILLED);
}

// 255 where a cell is unusable for a reason that a better look would not remove.
cv::Mat1b near_known_hazards(const CostMap& costs) {
  constexpr std::uint8_t kDoubts = kNearUnknown | kTooUncertain;
  return (costs.hazards & static_cast<std::uint8_t>(~kDoubts)) != 0;
}

// 255 within `reach` metres of an object on the ground. Most are too low to be hazards.
cv::Mat1b near_objects(const Grid& grid, const KnownObjects& objects, double reach) {
  cv::Mat1b mask = cv::Mat1b::zeros(grid.size);
  for (const KnownObject& object : objects.objects) {
    if (object.is_carried_off) continue;
    mark_disc(grid, object.placed.map_from_object.translation.head<2>(), reach + object.placed.model.solid.radius(),
              mask);
  }
  return mask;
}

// Closes what the prior forbids and the ground around the objects. It also makes the ground beside every hazard dear,
// so that there is room to slip wherever the site allows.
void keep_clear(const RoverSystem& system, const RoverMap& map, const KnownObjects& objects, CostField& field) {
  // In the rover's lengths: on level ground, and more for each degree of slope, where each turn slides it.
  constexpr double kWantedRoom = 0.3;
  constexpr double kRoomPerDegree = 0.035;
  // At the hazard's edge a metre costs this many more, and again more for each degree.
  constexpr double kCrowdingCost = 4;
  constexpr double kCrowdingCostPerDegree = 1;
  cv::Mat1f slope = map.costs.slope.clone();
  cv::patchNaNs(slope);
  const cv::Mat1b closed =
      near_objects(field.grid, objects, system.rover.keep_out_radius()) | (system.prior.cost == kDoubleInfinity);
  const cv::Mat1f room = distance_to(closed | near_known_hazards(map.costs), field.grid);
  const cv::Mat1f crowding =
      cv::max(1 - room / cv::Mat1f(system.rover.length * (kWantedRoom + kRoomPerDegree * slope)), 0);
  field.cost += crowding.mul(crowding).mul(kCrowdingCost + kCrowdingCostPerDegree * slope);
  field.cost.setTo(kDoubleInfinity, closed);
}

}  // namespace

CostField known_field(const RoverSystem& system, const RoverMap& map, const KnownObjects& objects) {
  CostField field = field_with_headings(map.costs);
  field.cost = field.cost.clone();
  keep_clear(system, map, objects, field);
  return field;
}

cv::Mat1b blocked_ground(const RoverMap& map, const KnownObjects& objects) {
  return map.costs.obstacles | near_objects(map.costs.grid, objects, /*reach=*/0);
}

bool is_way_free(const RoverSystem& system, const RoverMap& map, const cv::Mat1b& blocked, double distance) {
  Box2 outline;
  for (const BodyPart& part : system.rover.parts()) outline.extend(part.outline);
  const Grid& grid = map.costs.grid;
  const double edge = distance > 0 ? outline.max().x() : outline.min().x();
  const double spare = system.rover.safety_margin / 2;
  const double spacing = grid.cell_x / 2;
  const Pose2 pose = map.pose();
  for (int along = 0; along * spacing < std::abs(distance) + spare; ++along) {
    for (int across = 0; across * spacing < outline.sizes().y() + 2 * spare; ++across) {
      const Vec2 on_rover(edge + std::copysign(along * spacing, distance),
                          outline.min().y() - spare + across * spacing);
      const cv::Point cell = grid.cell_at(pose * on_rover);
      if (!grid.contains(cell) || blocked(cell) != 0) return false;
    }
  }
  return true;
}

CostField hopeful_field(const RoverSystem& system, const RoverMap& map, const KnownObjects& objects,
                        const std::vector<Vec2>& refused, double unknown_cost) {
  // Ground that stayed unknown when it was looked at from near is likely to be refused. It costs this many times more.
  constexpr double kHiddenCostFactor = 8;
  // In the rover's lengths, around a refused place.
  constexpr double kRefusedRadius = 0.5;
  // Measured ground there stays usable, since it may be the only way. A metre costs this much more.
  constexpr double kRefusedCost = 20;
  const CostMap& costs = map.costs;
  const Grid& grid = costs.grid;
  const cv::Mat1b is_usable = costs.cost < kDoubleInfinity;
  const cv::Mat1b hidden = (costs.zones == kZoneUnknown) & map.seen_from_near;
  const cv::Mat1b near_hidden = distance_to(hidden, grid) < system.rover.keep_out_radius();

  CostField field{.grid = grid, .cost = unknown_cost * system.prior.cost};
  cv::Mat1f(kHiddenCostFactor * field.cost).copyTo(field.cost, near_hidden | ((costs.hazards & kTooUncertain) != 0));
  cv::Mat1b near_refused = cv::Mat1b::zeros(grid.size);
  for (const Vec2& place : refused) mark_disc(grid, place, kRefusedRadius * system.rover.length, near_refused);
  field.cost.setTo(kDoubleInfinity, near_refused | near_known_hazards(costs));
  costs.cost.copyTo(field.cost, is_usable);
  cv::add(field.cost, kRefusedCost, field.cost, near_refused);
  keep_clear(system, map, objects, field);
  return field;
}

CostField coarse_field(const CostField& field, int block) {
  const cv::Rect whole_blocks({}, field.grid.size / block * block);
  CostField coarse{.grid = part_of_grid(field.grid, whole_blocks, block)};
  coarse.cost = cv::Mat1f::zeros(coarse.grid.size);
  for (int y = 0; y < whole_blocks.height; ++y) {
    for (int x = 0; x < whole_blocks.width; ++x) {
      float& highest = coarse.cost(y / block, x / block);
      highest = std::max(highest, field.cost(y, x));
    }
  }
  return coarse;
}

}  // namespace shadowline
