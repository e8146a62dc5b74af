#include "planner/segments.h"

#include <algorithm>
#include <cmath>

#include "core/call.h"
#include "core/error.h"

namespace shadowline {
namespace {

// A segment may cost this factor more than the stretch that it replaces. More gives fewer corners on worse ground.
constexpr double kAllowedExcess = 1.02;
// It may also cost this many track widths of driving more, which is what the corner that it saves is worth: the wheels'
// travel in a turn of one radian.
constexpr double kCornerWorth = 0.5;
// So many places in a row may fail before a longer segment is given up on. Trying all would take cubic time.
constexpr std::size_t kMostFailedEnds = 40;
// In metres: places this close are one.
constexpr double kSameCorner = 1e-9;

Polyline without_repeats(const Polyline& route) {
  Polyline distinct{.corners = {route.corners[0]}};
  for (std::size_t i = 1; i < route.corners.size(); ++i) {
    if ((route.corners[i] - distinct.corners.back()).norm() > kSameCorner) {
      distinct.add(route.corners[i], route.is_backward(i - 1));
    }
  }
  return distinct;
}

// The route's cost from its start to each place. A turn counts as one cell at most, or the many small turns of a
// staircase of cells would pay for any shortcut.
std::vector<double> cumulative_costs(const DriveSpace& space, const Polyline& route) {
  std::vector<double> costs = {0};
  for (std::size_t i = 0; i + 1 < route.corners.size(); ++i) {
    const double turning = i > 0 ? space.turn_length(route.heading_on(i) - route.heading_on(i - 1)) : 0;
    const double driving = space.field.line_cost(route.corners[i], route.corners[i + 1]);
    costs.push_back(costs.back() + driving + std::min(turning, space.field.grid.finest()));
  }
  return costs;
}

// Greedy: each segment goes to the furthest place that it can afford and can drive to.
class Segmenter {
 public:
  Segmenter(const DriveSpace& space, const Polyline& route, std::optional<double> start_heading,
            std::optional<double> goal_heading)
      : space_(space),
        route_(without_repeats(route)),
        costs_(cumulative_costs(space, route_)),
        goal_heading_(goal_heading),
        heading_(start_heading) {}

  Segmentation run() {
    Segmentation result{.line = {.corners = {route_.corners[0]}}};
    while (!is_last(from_)) {
      stop_if_cancelled();
      std::vector<std::size_t> ends = affordable_ends();
      while (const std::optional<Pose2> fault = first_fault(ends.back())) {
        ends.pop_back();
        if (ends.empty()) return {result.line, fault};
      }
      result.line.add(route_.corners[ends.back()], route_.is_backward(from_));
      heading_ = heading_towards(ends.back());
      from_ = ends.back();
    }
    result.blocked = first_fault_in_turn(route_.corners.back(), heading_, goal_heading_);
    return result;
  }

 private:
  bool is_last(std::size_t place) const { return place + 1 == route_.corners.size(); }

  double heading_towards(std::size_t end) const {
    const Vec2 way = route_.corners[end] - route_.corners[from_];
    return heading_of(route_.is_backward(from_) ? Vec2(-way) : way);
  }

  bool can_turn(const Vec2& place, std::optional<double> from, std::optional<double> to) const {
    return !from || !to || holds_all(space_.field.headings_at(place), headings_between(*from, *to));
  }

  // The rover must also be able to turn at the end, onto the route as it goes on.
  bool can_afford(std::size_t end) const {
    const double heading = heading_towards(end);
    const std::optional<double> onward = is_last(end) ? goal_heading_ : route_.heading_on(end);
    if (!can_turn(route_.corners[from_], heading_, heading) || !can_turn(route_.corners[end], heading, onward)) {
      return false;
    }
    const double cost = space_.field.line_cost(route_.corners[from_], route_.corners[end], headings_swept(heading));
    return std::isfinite(cost) &&
           cost <= kAllowedExcess * (costs_[end] - costs_[from_]) + kCornerWorth * space_.rover.track;
  }

  // The places that a straight segment reaches cheaply enough, nearest first, up to where the rover changes between
  // forward and backward. The next one always counts.
  std::vector<std::size_t> affordable_ends() const {
    std::vector<std::size_t> ends = {from_ + 1};
    for (std::size_t end = from_ + 2; end < route_.corners.size() && end < ends.back() + kMostFailedEnds; ++end) {
      if (route_.is_backward(end - 1) != route_.is_backward(from_)) break;
      if (can_afford(end)) ends.push_back(end);
    }
    return ends;
  }

  std::optional<Pose2> first_fault_in_turn(const Vec2& place, std::optional<double> from,
                                           std::optional<double> to) const {
    if (!from || !to) return {};
    return space_.first_stance_fault({place, *from}, {.turn = wrap_angle(*to - *from)});
  }

  std::optional<Pose2> first_fault(std::size_t end) const {
    const Pose2 pose{route_.corners[from_], heading_towards(end)};
    if (auto fault = first_fault_in_turn(pose.position, heading_, pose.heading)) return fault;
    return space_.first_stance_fault(pose, {.length = pose.forward().dot(route_.corners[end] - pose.position)});
  }

  const DriveSpace& space_;
  Polyline route_;
  std::vector<double> costs_;
  std::optional<double> goal_heading_;
  // Where the segments so far end, and the rover's heading there.
  std::size_t from_ = 0;
  std::optional<double> heading_;
};

}  // namespace

Segmentation segment_route(const DriveSpace& space, const Polyline& route, std::optional<double> start_heading,
                           std::optional<double> goal_heading) {
  ensure(!route.corners.empty(), "a route has a start");
  return Segmenter(space, route, start_heading, goal_heading).run();
}

}  // namespace shadowline
