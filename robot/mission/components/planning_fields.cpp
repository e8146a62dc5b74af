#include "robot/mission/components/planning_fields.h"

#include <opencv2/imgproc.hpp>

#include "costmap/windows.h"

namespace shadowline {
namespace {

void mark_disc(const Grid& grid, const Vec2& centre, double radius, cv::Mat1b& mask) {
  cv::circle(mask, grid.cell_at(centre), cvCeil(radius / grid.cell_x), 255, cv::FILLED);
}

// What the prior forbids, and the ground from which the rover could touch an object. Most are too low to be hazards.
cv::Mat1b closed_to_both(const RoverSystem& system, const KnownObjects& objects) {
  cv::Mat1b closed = system.prior.cost == kDoubleInfinity;
  for (const KnownObject& object : objects.objects) {
    mark_disc(system.prior.grid, object.placed.map_from_object.translation.head<2>(),
              system.rover.keep_out_radius() + object.placed.model.solid.radius(), closed);
  }
  return closed;
}

}  // namespace

CostField known_field(const RoverSystem& system, const RoverMap& map, const KnownObjects& objects) {
  CostField field = field_with_headings(map.costs);
  field.cost = field.cost.clone();
  field.cost.setTo(kDoubleInfinity, closed_to_both(system, objects));
  return field;
}

CostField hopeful_field(const RoverSystem& system, const RoverMap& map, const KnownObjects& objects,
                        const std::vector<Vec2>& refused, double unknown_cost) {
  // Ground that stayed unknown when it was looked at from near is likely to be refused. It costs this many times more.
  constexpr double kHiddenCostFactor = 8;
  // In the rover's lengths, around a refused place.
  constexpr double kRefusedRadius = 0.5;
  constexpr std::uint8_t kDoubts = kNearUnknown | kTooUncertain;
  const CostMap& costs = map.costs;
  const Grid& grid = costs.grid;
  const cv::Mat1b is_usable = costs.cost < kDoubleInfinity;
  const cv::Mat1b hidden = (costs.zones == kZoneUnknown) & map.seen_from_near;
  const cv::Mat1b near_hidden = distance_to(hidden, grid) < system.rover.keep_out_radius();

  CostField field{.grid = grid, .cost = unknown_cost * system.prior.cost};
  cv::Mat1f(kHiddenCostFactor * field.cost).copyTo(field.cost, near_hidden | ((costs.hazards & kTooUncertain) != 0));
  cv::Mat1b closed = (costs.hazards & static_cast<std::uint8_t>(~kDoubts)) != 0;
  for (const Vec2& place : refused) mark_disc(grid, place, kRefusedRadius * system.rover.length, closed);
  field.cost.setTo(kDoubleInfinity, closed);
  costs.cost.copyTo(field.cost, is_usable);
  field.cost.setTo(kDoubleInfinity, closed_to_both(system, objects));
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
