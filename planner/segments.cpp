#include "planner/segments.h"

#include <algorithm>
#include <cmath>

#include "core/call.h"
#include "core/error.h"

namespace shadowline {
namespace {

// The belly is tried against the ground at so many places along and across it. A stone that fits between them is for
// the cost map to find.
constexpr int kBellySamplesAlong = 7;
constexpr int kBellySamplesAcross = 5;
// A wheel feels the ground over about its radius, so stances half of that apart miss little.
constexpr double kStancesPerWheelRadius = 2;
// A segment may cost this factor more than the stretch that it replaces. More gives fewer corners on worse ground.
constexpr double kAllowedExcess = 1.02;
// It may also cost this many track widths of driving more, which is what the corner that it saves is worth: the wheels'
// travel in a turn of one radian.
constexpr double kCornerWorth = 0.5;
// So many places in a row may fail before a longer segment is given up on. Trying all would take cubic time.
constexpr std::size_t kMostFailedEnds = 40;
// In metres: places this close are one.
constexpr double kSameCorner = 1e-9;

// The first place after `from` at which the rover cannot stand, on its way straight to `to`.
std::optional<Vec2> first_fault(const Ground* ground, const Rover& rover, const Vec2& from, const Vec2& to) {
  if (ground == nullptr) return {};
  const int steps = cvCeil((to - from).norm() / (rover.wheel_radius / kStancesPerWheelRadius));
  for (int step = 1; step <= steps; ++step) {
    const Pose2 pose{from + (to - from) * step / steps, heading_of(to - from)};
    if (stance_fault(*ground, rover, pose) != nullptr) return pose.position;
  }
  return {};
}

// The route's cost from its start to each place. A turn counts as one cell at most, or the many small turns of a
// staircase of cells would pay for any shortcut.
std::vector<double> cumulative_costs(const std::vector<Vec2>& places, const CostField& field, const Rover& rover) {
  std::vector<double> costs = {0};
  Vec2 step_before = Vec2::Zero();
  for (std::size_t i = 1; i < places.size(); ++i) {
    const Vec2 step = places[i] - places[i - 1];
    const double turning = step_before.norm() > 0 ? turn_length(rover, heading_of(step) - heading_of(step_before)) : 0;
    costs.push_back(costs.back() + field.line_cost(places[i - 1], places[i]) + std::min(turning, field.grid.finest()));
    step_before = step;
  }
  return costs;
}

// The places that a straight segment from place `from` reaches cheaply enough, nearest first. The next one always
// counts.
std::vector<std::size_t> affordable_ends(const std::vector<Vec2>& places, const std::vector<double>& costs,
                                         std::size_t from, const CostField& field, const Rover& rover) {
  std::vector<std::size_t> ends = {from + 1};
  for (std::size_t to = from + 2; to < places.size() && to < ends.back() + kMostFailedEnds; ++to) {
    const double allowed = kAllowedExcess * (costs[to] - costs[from]) + kCornerWorth * rover.track;
    if (field.line_cost(places[from], places[to]) <= allowed) ends.push_back(to);
  }
  return ends;
}

}  // namespace

// Unknown ground is left to the cost map: a comparison with its NaN finds no fault.
const char* stance_fault(const Ground& ground, const Rover& rover, const Pose2& pose) {
  const Vec3 plane = plane_under(ground, rover.contacts, pose);
  if (std::atan(plane.head<2>().norm()) > rover.max_slope) return "tilt";
  const double belly_width = rover.track - rover.wheel_width;
  for (int along = 0; along < kBellySamplesAlong; ++along) {
    for (int across = 0; across < kBellySamplesAcross; ++across) {
      const Vec2 on_rover(rover.length * (along / (kBellySamplesAlong - 1.0) - 0.5),
                          belly_width * (across / (kBellySamplesAcross - 1.0) - 0.5));
      const double above_plane = ground.height(pose * on_rover) - plane.head<2>().dot(on_rover) - plane.z();
      if (above_plane > rover.clearance) return "belly clearance";
    }
  }
  return nullptr;
}

// Greedy: each segment goes to the furthest place that it can afford and can drive to.
Segmentation segment_route(const std::vector<Vec2>& places, const CostField& field, const Rover& rover,
                           const Ground* ground) {
  ensure(!places.empty(), "a route has a start");
  const std::vector<double> costs = cumulative_costs(places, field, rover);
  Segmentation result{.corners = {places[0]}};
  std::size_t from = 0;
  while (from + 1 < places.size()) {
    stop_if_cancelled();
    std::vector<std::size_t> ends = affordable_ends(places, costs, from, field, rover);
    while (const std::optional<Vec2> fault = first_fault(ground, rover, places[from], places[ends.back()])) {
      ends.pop_back();
      if (ends.empty()) {
        result.blocked = fault;
        return result;
      }
    }
    from = ends.back();
    if ((places[from] - result.corners.back()).norm() > kSameCorner) result.corners.push_back(places[from]);
  }
  return result;
}

}  // namespace shadowline
