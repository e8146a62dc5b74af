#include "planner/departure.h"

#include <algorithm>
#include <array>
#include <map>

#include "core/call.h"
#include "planner/nearby_obstacles.h"
#include "planner/reachable.h"

namespace shadowline {
namespace {

// In rover lengths: enough to leave behind whatever is beside or under the rover.
constexpr double kLongestLeg = 1.5;
// In rover lengths, the radii of the arcs that are tried.
constexpr std::array kLegRadii = {1.0, 3.0};
// A point turn before a straight leg is tried in so many steps, up to a half turn each way.
constexpr int kLegTurns = 8;
// In cells. A gap that shrinks by less is the same, as along a wall that is not quite parallel to the rover.
constexpr double kSameGap = 0.05;
// The ground's noise changes the tilt by about this much from one pose to the next.
constexpr double kSameTilt = radians(1);

// What the rover keeps to on the leg: no worse than at its start, or else within its limits.
class DepartureLimits {
 public:
  DepartureLimits(const DriveSpace& space, const Pose2& start)
      : space_(space),
        parts_(space.rover.parts()),
        cells_(obstacles_near(space, start.position, space.rover.keep_out_radius() + kLongestLeg * space.rover.length)),
        steepest_(space.rover.max_slope) {
    const double cell = space.field.grid.finest();
    const Eigen::Isometry2d rover_from_map = rover_from_map_at(start);
    // The gaps are to the cells' centres.
    const double margin = space.rover.margin() + cell / 2;
    std::map<int, double> nearest;
    for (const ObstacleCell& obstacle : cells_) {
      const double gap = gap_between(parts_, rover_from_map, obstacle).distance;
      least_gaps_.push_back(gap);
      double& of_obstacle = nearest.try_emplace(obstacle.obstacle, margin).first->second;
      of_obstacle = std::min(of_obstacle, std::max(gap, 0.0));
    }
    // A cell that is within a part already may stay as deep in it. No other may enter one.
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      least_gaps_[i] = std::min(least_gaps_[i], nearest[cells_[i].obstacle]) - kSameGap * cell;
    }
    if (space.ground != nullptr)
      steepest_ = std::max(steepest_, tilt_at(*space.ground, space.rover, start) + kSameTilt);
  }

  bool allow(const Pose2& pose) const {
    // This is false too with a wheel on unknown ground, where the tilt is NaN.
    const bool level_enough = space_.ground == nullptr || tilt_at(*space_.ground, space_.rover, pose) <= steepest_;
    if (!level_enough || !space_.field.grid.contains(space_.field.grid.cell_at(pose.position))) return false;
    const Eigen::Isometry2d rover_from_map = rover_from_map_at(pose);
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      if (gap_between(parts_, rover_from_map, cells_[i]).distance < least_gaps_[i]) return false;
    }
    return true;
  }

 private:
  const DriveSpace& space_;
  std::vector<BodyPart> parts_;
  std::vector<ObstacleCell> cells_;
  // For each of those cells.
  std::vector<double> least_gaps_;
  double steepest_;
};

// Each at its full length.
std::vector<std::vector<Motion>> legs_to_try(const Rover& rover) {
  std::vector<std::vector<Motion>> legs;
  for (const double length : {kLongestLeg * rover.length, -kLongestLeg * rover.length}) {
    legs.push_back({{.length = length}});
    for (const double side : {1, -1}) {
      for (const double radius : kLegRadii) {
        legs.push_back({{length, side * length / std::max(radius * rover.length, rover.min_turn_radius)}});
      }
      for (int step = 1; step <= kLegTurns; ++step) legs.push_back({{.turn = side * kPi * step / kLegTurns}, {length}});
    }
  }
  return legs;
}

// Cuts the leg short where the rover is clear. Empty if it breaks the limits first, or never gets clear.
std::optional<DepartureLeg> follow_leg(const DriveSpace& space, const DepartureLimits& limits, const Pose2& start,
                                       const std::vector<Motion>& motions) {
  // No corner moves further between two checks, so none steps over a cell or through much of the margin.
  const double apart = std::min(space.field.grid.finest(), path_spacing(space.rover));
  DepartureLeg leg{.end = start};
  for (const Motion& motion : motions) {
    const Pose2 from = leg.end;
    const int steps = cvCeil((std::abs(motion.length) + std::abs(motion.turn) * space.rover.reach()) / apart);
    leg.motions.emplace_back();
    for (int step = 1; step <= steps; ++step) {
      leg.motions.back() = {motion.length * step / steps, motion.turn * step / steps};
      leg.end = leg.motions.back().from(from);
      if (!limits.allow(leg.end)) return {};
      if (can_get_away(space, leg.end)) return leg;
    }
  }
  return {};
}

}  // namespace

std::vector<DepartureLeg> departures_from(const DriveSpace& space, const Pose2& start, const Vec2& goal) {
  if (space.obstacles.empty()) return {};
  const DepartureLimits limits(space, start);
  const auto total = [&](const DepartureLeg& leg) { return leg.effort + (goal - leg.end.position).norm(); };
  // Ahead and behind.
  std::array<std::optional<DepartureLeg>, 2> best;
  for (const std::vector<Motion>& motions : legs_to_try(space.rover)) {
    stop_if_cancelled();
    std::optional<DepartureLeg> leg = follow_leg(space, limits, start, motions);
    if (!leg) continue;
    for (const Motion& motion : leg->motions) {
      // The margin is short all along the leg, so a metre of it counts for more than one further on.
      constexpr double kLegFactor = 3;
      leg->effort += kLegFactor * (std::abs(motion.length) + space.turn_length(motion.turn));
    }
    std::optional<DepartureLeg>& rival = best[start.forward().dot(leg->end.position - start.position) >= 0 ? 0 : 1];
    if (!rival || total(*leg) < total(*rival)) rival = leg;
  }
  std::vector<DepartureLeg> legs;
  for (const std::optional<DepartureLeg>& leg : best) {
    if (leg) legs.push_back(*leg);
  }
  return legs;
}

}  // namespace shadowline
