#include "planner/departure.h"

#include <algorithm>
#include <array>
#include <map>
#include <opencv2/imgproc.hpp>
#include <utility>

#include "core/call.h"
#include "planner/arcs.h"
#include "planner/nearby_obstacles.h"
#include "planner/reachable.h"

namespace shadowline {
namespace {

// In rover lengths: enough to draw away from a wall that the rover stands beside, or to reach the end of a short one.
constexpr double kLongestLeg = 5;
// In rover lengths, the radii of the arcs that are tried. On the wide ones the tail hardly swings out.
constexpr std::array kLegRadii = {1.0, 3.0, 10.0, 30.0, 100.0};
// A point turn before a straight leg is tried in steps of a half turn over this. The half turn itself is not, since a
// plan's segments would not say which way round it goes.
constexpr int kLegTurns = 8;
// In cells. A gap that shrinks by less is the same, as along a wall that is not quite parallel to the rover.
constexpr double kSameGap = 0.05;
// The ground's noise changes the tilt by about this much from one pose to the next.
constexpr double kSameTilt = radians(1);

// The cost map closes the rim of a drop for a wheel's radius or more. A rover that stands on such a rim can leave along
// it, so near the start, measured ground that is level with the rover's is no obstacle.
DriveSpace without_level_rims(DriveSpace space, const Pose2& start) {
  if (space.ground == nullptr) return space;
  const Grid& grid = space.field.grid;
  const Vec3 plane = plane_under(*space.ground, space.rover.contacts, start);
  const Eigen::Isometry2d rover_from_map = rover_from_map_at(start);
  const auto is_level = [&](const Vec2& place) {
    const double rise = space.ground->height(place) - plane.dot((rover_from_map * place).homogeneous());
    return std::abs(rise) < space.rover.impact_heights[0];
  };
  const Vec2 reach = (space.rover.keep_out_radius() + space.rover.length) * Vec2(1, -1);
  const cv::Rect area =
      cv::Rect(grid.cell_at(start.position - reach), grid.cell_at(start.position + reach)) & cv::Rect({}, grid.size);
  if (area.empty()) return space;
  cv::Mat1b level(area.size());
  for (int y = 0; y < area.height; ++y) {
    for (int x = 0; x < area.width; ++x) level(y, x) = is_level(grid.centre(area.x + x, area.y + y)) ? 255 : 0;
  }
  // The last cell before the drop stays.
  cv::erode(level, level, cv::Mat());
  space.obstacles = space.obstacles.clone();
  cv::Mat1b near_start = space.obstacles(area);
  near_start.setTo(0, level & (near_start <= kObstacleToEveryPart));
  return space;
}

// For one obstacle and each part: how near it may come. `nearest` has how near each part is now.
//
// Passing a rock brings one part after the other beside it, so a part may come as near as another one is, short of
// `touching`. That does not hold between the panels and what is below them, nor for a part that the obstacle is under.
std::vector<double> allowed_gaps(const std::vector<BodyPart>& parts, const std::vector<double>& nearest,
                                 double touching) {
  std::vector<double> allowed;
  for (std::size_t own = 0; own < parts.size(); ++own) {
    double gap = std::max(nearest[own], 0.0);
    for (std::size_t other = 0; other < parts.size(); ++other) {
      const bool at_same_level = (parts[own].kind == PartKind::kPanel) == (parts[other].kind == PartKind::kPanel);
      if (at_same_level && nearest[other] >= 0) gap = std::min(gap, std::max(nearest[other], touching));
    }
    allowed.push_back(gap);
  }
  return allowed;
}

// What the rover keeps to on the leg: no worse than at its start, or else within its limits.
class DepartureLimits {
 public:
  DepartureLimits(const DriveSpace& space, const Pose2& start)
      : space_(space),
        parts_(space.rover.parts()),
        cells_(
            obstacles_near(space, start.position, space.rover.keep_out_radius() + kLongestLeg * space.rover.length)) {
    if (space.ground != nullptr) {
      start_tilt_ = tilt_at(*space.ground, space.rover, start);
      starts_with_fault_ = stance_fault(*space.ground, space.rover, start) != nullptr;
    }
    find_least_gaps(start);
  }

  bool allow(const Pose2& pose) const {
    if (!space_.field.grid.contains(space_.field.grid.cell_at(pose.position)) || !allow_stance(pose)) return false;
    const Eigen::Isometry2d rover_from_map = rover_from_map_at(pose);
    const double squared_reach = square(space_.rover.keep_out_radius() + space_.field.grid.finest());
    for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
      if ((cells_[cell].place - pose.position).squaredNorm() > squared_reach) continue;
      for (std::size_t part = 0; part < parts_.size(); ++part) {
        const double gap = gap_to(parts_[part], rover_from_map, cells_[cell]);
        if (gap < least_gaps_[cell * parts_.size() + part]) return false;
      }
    }
    return true;
  }

 private:
  bool allow_stance(const Pose2& pose) const {
    if (space_.ground == nullptr) return true;
    const double tilt = tilt_at(*space_.ground, space_.rover, pose);
    if (std::isnan(tilt)) return std::isnan(start_tilt_);
    if (!starts_with_fault_) return stance_fault(*space_.ground, space_.rover, pose) == nullptr;
    return tilt <= std::max(space_.rover.max_slope, start_tilt_ + kSameTilt);
  }

  bool stands_on_obstacle(const BodyPart& part, const Pose2& start) const {
    const cv::Point cell = space_.field.grid.cell_at(start * part.outline.center());
    return part.kind == PartKind::kWheel && space_.field.grid.contains(cell) &&
           (space_.obstacles(cell) & obstacle_bit(PartKind::kWheel)) != 0;
  }

  void find_least_gaps(const Pose2& start) {
    const Eigen::Isometry2d rover_from_map = rover_from_map_at(start);
    const double cell_size = space_.field.grid.finest();
    // The gaps are to the cells' centres.
    const double margin = space_.rover.margin() + cell_size / 2;
    // For each obstacle and part.
    std::map<int, std::vector<double>> gaps;
    for (const ObstacleCell& cell : cells_) {
      std::vector<double>& nearest = gaps.try_emplace(cell.obstacle, parts_.size(), margin).first->second;
      for (std::size_t i = 0; i < parts_.size(); ++i) {
        nearest[i] = std::min(nearest[i], gap_to(parts_[i], rover_from_map, cell));
      }
    }
    for (auto& [obstacle, of_parts] : gaps) of_parts = allowed_gaps(parts_, of_parts, cell_size);

    for (const ObstacleCell& cell : cells_) {
      for (std::size_t i = 0; i < parts_.size(); ++i) {
        // A cell that is within a part already may stay as deep in it. No other may enter one.
        const double gap = gap_to(parts_[i], rover_from_map, cell);
        const double least = std::min(gap, gaps[cell.obstacle][i]) - kSameGap * cell_size;
        // What a wheel stands on bears it, and the wheel may roll off it.
        const bool bears_wheel = gap < 0 && stands_on_obstacle(parts_[i], start);
        least_gaps_.push_back(bears_wheel ? -kDoubleInfinity : least);
      }
    }
  }

  const DriveSpace& space_;
  std::vector<BodyPart> parts_;
  std::vector<ObstacleCell> cells_;
  // For each of those cells, one for each part.
  std::vector<double> least_gaps_;
  // NaN with a wheel on unknown ground.
  double start_tilt_ = 0;
  bool starts_with_fault_ = false;
};

// Each at its full length.
std::vector<std::vector<Motion>> legs_to_try(const Rover& rover) {
  std::vector<std::vector<Motion>> legs;
  for (const double length : {kLongestLeg * rover.length, -kLongestLeg * rover.length}) {
    legs.push_back({{.length = length}});
    for (const double side : {1, -1}) {
      for (const double radius : kLegRadii) {
        const double metres = std::max(radius * rover.length, rover.min_turn_radius);
        const double turn = std::clamp(length / metres, -kPi / 2, kPi / 2);
        legs.push_back({{turn * metres, side * turn}});
      }
      for (int step = 1; step < kLegTurns; ++step) legs.push_back({{.turn = side * kPi * step / kLegTurns}, {length}});
    }
  }
  return legs;
}

// No corner moves further than a cell in one, so none steps over a cell or through much of the margin.
int steps_of_leg(const DriveSpace& space, const Motion& motion) {
  const double apart = std::min(space.field.grid.finest(), path_spacing(space.rover));
  return cvCeil((std::abs(motion.length) + std::abs(motion.turn) * space.rover.reach()) / apart);
}

// Guidance follows the chords of an arc, and turns on the spot between them.
bool chords_keep_limits(const DriveSpace& space, const DepartureLimits& limits, Pose2 pose, const DepartureLeg& leg) {
  for (const Motion& motion : motions_along(chords_of(space.rover, pose, leg.motions), pose.heading, leg.end.heading)) {
    const int steps = steps_of_leg(space, motion);
    for (int step = 1; step <= steps; ++step) {
      if (!limits.allow(motion.from(pose, static_cast<double>(step) / steps))) return false;
    }
    pose = motion.from(pose);
  }
  return true;
}

// The leg cut short where the rover first gets into a lane, and where it first has room to turn. A lane along a wall
// may lead nowhere else. Either is left out if the leg breaks the limits first.
std::vector<DepartureLeg> follow_leg(const DriveSpace& space, const DepartureLimits& limits, const Pose2& start,
                                     const std::vector<Motion>& motions) {
  std::vector<DepartureLeg> cuts;
  DepartureLeg leg{.end = start};
  for (const Motion& motion : motions) {
    const Pose2 from = leg.end;
    const int steps = steps_of_leg(space, motion);
    leg.motions.emplace_back();
    for (int step = 1; step <= steps; ++step) {
      leg.motions.back() = {motion.length * step / steps, motion.turn * step / steps};
      leg.end = leg.motions.back().from(from);
      if (!limits.allow(leg.end)) return cuts;
      const bool can_turn = space.field.can_turn_at(leg.end.position);
      if (can_turn || (cuts.empty() && can_get_away(space, leg.end))) cuts.push_back(leg);
      if (can_turn) return cuts;
    }
  }
  return cuts;
}

double effort_of_leg(const DriveSpace& space, const DepartureLeg& leg) {
  // The margin is short all along the leg, so a metre of it counts for more than one further on.
  constexpr double kLegFactor = 3;
  double effort = 0;
  for (const Motion& motion : leg.motions) effort += std::abs(motion.length) + space.turn_length(motion.turn);
  return kLegFactor * effort;
}

}  // namespace

std::vector<DepartureLeg> departures_from(const DriveSpace& space, const Pose2& start, const Vec2& goal) {
  if (space.obstacles.empty()) return {};
  const DriveSpace without_rims = without_level_rims(space, start);
  const DepartureLimits limits(without_rims, start);
  const auto total = [&](const DepartureLeg& leg) { return leg.effort + (goal - leg.end.position).norm(); };
  // By whether a leg ends ahead, and whether with room to turn.
  std::map<std::pair<bool, bool>, DepartureLeg> best;
  for (const std::vector<Motion>& motions : legs_to_try(space.rover)) {
    stop_if_cancelled();
    for (DepartureLeg& leg : follow_leg(space, limits, start, motions)) {
      if (!chords_keep_limits(space, limits, start, leg)) continue;
      leg.effort = effort_of_leg(space, leg);
      const bool ends_ahead = start.forward().dot(leg.end.position - start.position) >= 0;
      DepartureLeg& rival =
          best.try_emplace({ends_ahead, space.field.can_turn_at(leg.end.position)}, leg).first->second;
      if (total(leg) < total(rival)) rival = leg;
    }
  }
  std::vector<DepartureLeg> legs;
  legs.reserve(best.size());
  for (const auto& [kind, leg] : best) legs.push_back(leg);
  return legs;
}

}  // namespace shadowline
