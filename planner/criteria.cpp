#include "planner/criteria.h"

namespace shadowline {
namespace {

// 1 at a rock's edge, fading over a few rover radii. Low rocks let the tether slide over them.
cv::Mat1f snag_risk(const CostMap& map, const Rover& rover) {
  cv::Mat1f risk = cv::Mat1f::zeros(map.grid.size);
  for (const Rock& rock : map.rocks) {
    const double reach = rock.radius + 4 * rover.radius();
    const cv::Rect area = cv::Rect(map.grid.cell_at(rock.centre + Vec2(-reach, reach)),
                                   map.grid.cell_at(rock.centre + Vec2(reach, -reach))) &
                          cv::Rect({}, risk.size());
    for (int y = area.y; y < area.br().y; ++y) {
      for (int x = area.x; x < area.br().x; ++x) {
        const double closeness =
            std::min((reach - (map.grid.centre(x, y) - rock.centre).norm()) / (reach - rock.radius), 1.0);
        risk(y, x) = std::max(risk(y, x), static_cast<float>(closeness * rock.level / 3));
      }
    }
  }
  return risk;
}

}  // namespace

cv::Mat1b viewshed(const Grid& grid, const cv::Mat1f& heights, const Vec3& eye, double lift) {
  const cv::Point at = grid.cell_at(eye.head<2>());
  const cv::Point centre(std::clamp(at.x, 0, heights.cols - 1), std::clamp(at.y, 0, heights.rows - 1));
  // The steepest line of sight so far, carried outward from the two cells that each ray passes between.
  cv::Mat1f horizon(heights.size(), -1e9F);
  cv::Mat1b visible(heights.size(), 255);
  for (const cv::Point sense : {cv::Point(1, 1), cv::Point(-1, 1), cv::Point(1, -1), cv::Point(-1, -1)}) {
    for (cv::Point cell = centre; grid.contains(cell); cell = {centre.x, cell.y + sense.y}) {
      for (; grid.contains(cell); cell.x += sense.x) {
        const int columns = std::abs(cell.x - centre.x), rows = std::abs(cell.y - centre.y),
                  most = std::max(columns, rows);
        if (most == 0) continue;
        const float slant = static_cast<float>(std::min(columns, rows)) / static_cast<float>(most);
        const float straight = horizon(cell - (columns > rows ? cv::Point(sense.x, 0) : cv::Point(0, sense.y)));
        const float before = slant > 0 ? (1 - slant) * straight + slant * horizon(cell - sense) : straight;
        const double distance = std::max((grid.centre(cell) - eye.head<2>()).norm(), 1e-6),
                     rise = heights(cell) - eye.z();
        horizon(cell) = std::max(before, static_cast<float>(rise / distance));
        visible(cell) = (rise + lift) / distance >= before ? 255 : 0;
      }
    }
  }
  return visible;
}

cv::Mat1f weighted_cost(const CostMap& map, const Rover& rover, const Criteria& criteria, const Vec3& cameras) {
  // The floor keeps paths short where nothing that was asked for costs anything.
  cv::Mat1f cost = map.cost * std::max(criteria.terrain, 0.01) + criteria.time + criteria.tether;
  if (!criteria.needs_layers()) return cost;
  cv::Mat1f slope = map.slope / degrees(rover.max_slope), step = map.step / rover.max_step;
  cv::patchNaNs(slope);
  cv::patchNaNs(step);
  const cv::Mat1f lean = cv::min(slope + step / 2, 1.0);
  cost += criteria.tipping * lean.mul(lean) + criteria.sliding * slope.mul(0.5 + map.looseness / 2) +
          criteria.soil * map.looseness;
  if (criteria.snagging > 0) cost += criteria.snagging * snag_risk(map, rover);
  if (criteria.sight > 0) {
    const double lift = rover.markers.empty() ? 2 * rover.clearance : rover.markers[0].z();
    cv::add(cost, criteria.sight, cost, viewshed(map.grid, fill_smoothly(map.surface), cameras, lift) == 0);
  }
  return cost;
}

}  // namespace shadowline
