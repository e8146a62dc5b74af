#include "planner/segments.h"

namespace shadowline {
namespace {

std::optional<Vec2> first_fault(const Ground* ground, const Rover& rover, const Vec2& from, const Vec2& to) {
  const int steps = ground != nullptr ? cvCeil((to - from).norm() / (rover.wheel_radius / 2)) : 0;
  for (int step = 1; step <= steps; ++step) {
    const Pose2 pose{from + (to - from) * step / steps, heading_of(to - from)};
    if (stance_fault(*ground, rover, pose) != nullptr) return pose.position;
  }
  return {};
}

}  // namespace

const char* stance_fault(const Ground& ground, const Rover& rover, const Pose2& pose) {
  const Vec3 plane = plane_under(ground, rover.contacts, pose);
  // Unknown ground is the cost map's business: a comparison with NaN finds no fault.
  if (std::atan(plane.head<2>().norm()) > rover.max_slope) return "tilt";
  constexpr int kAlong = 7, kAcross = 5;
  for (int i = 0; i < kAlong * kAcross; ++i) {
    const int row = i / kAcross;
    const Vec2 under(rover.length * (row / (kAlong - 1.0) - 0.5),
                     (rover.track - rover.wheel_width) * (i % kAcross / (kAcross - 1.0) - 0.5));
    if (ground.height(pose * under) - plane.head<2>().dot(under) - plane.z() > rover.clearance) {
      return "belly clearance";
    }
  }
  return nullptr;
}

Segmentation segment_route(const std::vector<Vec2>& places, const CostField& field, const Rover& rover,
                           const Ground* ground) {
  constexpr double kAllowedExcess = 1.02;
  // So many places in a row may fail before a longer segment is given up on.
  constexpr std::size_t kPatience = 40;
  std::vector<double> spent = {0};
  for (std::size_t i = 1; i < places.size(); ++i) {
    const bool turns = i >= 2 && (places[i - 1] - places[i - 2]).norm() > 0;
    const double turning =
        turns ? turn_length(rover, heading_of(places[i] - places[i - 1]) - heading_of(places[i - 1] - places[i - 2]))
              : 0;
    spent.push_back(spent.back() + field.line_cost(places[i - 1], places[i]) + std::min(turning, field.grid.finest()));
  }
  Segmentation result{{places[0]}, {}};
  for (std::size_t from = 0; from + 1 < places.size();) {
    std::vector<std::size_t> ends = {from + 1};
    for (std::size_t to = from + 2; to < places.size() && to < ends.back() + kPatience; ++to) {
      // A corner is worth about the rover's width of driving.
      if (field.line_cost(places[from], places[to]) <= kAllowedExcess * (spent[to] - spent[from]) + rover.track / 2) {
        ends.push_back(to);
      }
    }
    for (; !ends.empty(); ends.pop_back()) {
      result.blocked = first_fault(ground, rover, places[from], places[ends.back()]);
      if (!result.blocked) break;
    }
    if (ends.empty()) return result;
    from = ends.back();
    if ((places[from] - result.corners.back()).norm() > 1e-9) result.corners.push_back(places[from]);
  }
  return result;
}

}  // namespace shadowline
