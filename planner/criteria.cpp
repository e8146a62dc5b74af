#include "planner/criteria.h"

#include <algorithm>

#include "core/error.h"
#include "planner/viewshed.h"

// The numbers here are judgements. They shape each criterion, and the operator's weights set its size.
namespace shadowline {
namespace {

// Keeps paths short where nothing that was asked for costs anything, yet hardly competes with a weight of 1.
constexpr double kLeastTerrainWeight = 0.01;
// A step lifts one wheel and not a whole side, so at its limit it tilts the rover about half as much as the slope's.
constexpr double kStepShareOfTilt = 0.5;
// The risk of sliding on firm ground, against that on the loosest.
constexpr double kSlidingOnFirmGround = 0.5;
// How far from a rock a tether may swing into it, in rover radii. More pushes paths out of every rock field.
constexpr double kSnagReach = 4;
// A rock of this impact level has the whole risk. Lower ones let the tether slide over them.
constexpr double kWorstSnagLevel = 3;
// Where the cameras look for a rover that has no markers, in belly clearances above the ground: about its deck.
constexpr double kDeckHeight = 2;

// Highest on a rock, and falling evenly with the distance from its edge.
cv::Mat1f snag_risk(const CostMap& map, const Rover& rover) {
  cv::Mat1f risk = cv::Mat1f::zeros(map.grid.size);
  for (const Rock& rock : map.rocks) {
    const double reach = rock.radius + kSnagReach * rover.radius();
    const cv::Point north_west = map.grid.cell_at(rock.centre + Vec2(-reach, reach));
    const cv::Point south_east = map.grid.cell_at(rock.centre + Vec2(reach, -reach));
    const cv::Rect area = cv::Rect(north_west, south_east) & cv::Rect({}, risk.size());
    for (int y = area.y; y < area.br().y; ++y) {
      for (int x = area.x; x < area.br().x; ++x) {
        const double distance = (map.grid.centre(x, y) - rock.centre).norm();
        const double closeness = std::min((reach - distance) / (reach - rock.radius), 1.0);
        risk(y, x) = std::max(risk(y, x), static_cast<float>(closeness * rock.level / kWorstSnagLevel));
      }
    }
  }
  return risk;
}

// Zero where the layer has no value, as on ground that was declared safe.
cv::Mat1f share_of_limit(const cv::Mat1f& layer, double limit) {
  cv::Mat1f share = layer / limit;
  cv::patchNaNs(share);
  return share;
}

cv::Mat1b hidden_from_cameras(const CostMap& map, const Rover& rover, const Vec3& cameras) {
  const double lift = rover.markers.empty() ? kDeckHeight * rover.clearance : rover.markers[0].z();
  return viewshed(map.grid, fill_smoothly(map.surface), cameras, lift) == 0;
}

// What a metre takes beyond the time of a level one, as a share of that. A cell's cost knows no direction, so this is
// the mean of climbing and of coming down, which takes no longer. The loosest soil doubles it.
cv::Mat1f delay_on_slopes(const CostMap& map, const Rover& rover, const CriteriaInputs& inputs) {
  // Each costs a simulated drive.
  constexpr int kSlopeIntervals = 8;
  cv::Mat1f delays(1, kSlopeIntervals + 1);
  for (int i = 0; i <= kSlopeIntervals; ++i) {
    delays(i) = static_cast<float>(std::max(inputs.climbing_time(rover.max_slope * i / kSlopeIntervals) - 1, 0.0) / 2);
  }
  cv::Mat1f delay = share_of_limit(map.slope, degrees(rover.max_slope));
  for (float& value : delay) value = interpolate(delays, value * kSlopeIntervals, 0);
  return delay.mul(1 + map.looseness);
}

}  // namespace

CostField weighted_field(const CostField& field, const CostMap& map, const Rover& rover, const Criteria& criteria,
                         const CriteriaInputs& inputs) {
  ensure(!field.cost.empty(), "a cost field has costs");
  cv::Mat1f cost = field.cost * std::max(criteria.terrain, kLeastTerrainWeight) + criteria.time + criteria.tether;
  // It shares its costs with `cost`, which is added to in place.
  CostField weighted{field.grid, cost, field.headings, criteria.tether};
  if (criteria.time > 0 && inputs.climbing_time && !map.slope.empty()) {
    cost += criteria.time * delay_on_slopes(map, rover, inputs);
  }
  if (!criteria.needs_layers()) return weighted;

  const cv::Mat1f slope = share_of_limit(map.slope, degrees(rover.max_slope));
  const cv::Mat1f step = share_of_limit(map.step, rover.max_step);
  const cv::Mat1f tilt = cv::min(slope + step * kStepShareOfTilt, 1.0);
  const cv::Mat1f slipperiness = kSlidingOnFirmGround + map.looseness * (1 - kSlidingOnFirmGround);
  cost +=
      criteria.tipping * tilt.mul(tilt) + criteria.sliding * slope.mul(slipperiness) + criteria.soil * map.looseness;
  if (criteria.snagging > 0) cost += criteria.snagging * snag_risk(map, rover);
  if (criteria.sight > 0) cv::add(cost, criteria.sight, cost, hidden_from_cameras(map, rover, inputs.cameras));
  return weighted;
}

}  // namespace shadowline
