#include "planner/plan.h"

#include <algorithm>
#include <array>
#include <opencv2/imgproc.hpp>

#include "core/call.h"
#include "core/error.h"
#include "planner/grid_search.h"
#include "planner/segments.h"

namespace shadowline {
namespace {

// Each repair is a whole search, so this bounds the time spent on ground that the cost map misjudges throughout.
constexpr int kMostRepairs = 200;
// A repair closes a disc of so many wheel radii: the distance between the stances that are checked. Larger discs need
// fewer repairs, and may close a gap that the rover could pass.
constexpr double kRepairRadius = 0.5;
// Added in turn to the cost of every metre, while the path is too long for the tether. Level ground costs 1, so the
// first few trade cost for length, and the last asks for the shortest path there is.
constexpr std::array<double, 5> kLengthWeights = {0, 1, 4, 16, 1000};

// Each pose faces the next place. The first and the last face as asked.
std::vector<Pose2> poses_along(const std::vector<Vec2>& places, const Endpoint& start, const Endpoint& goal) {
  std::vector<Pose2> poses;
  poses.reserve(places.size());
  double heading = 0;
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (i + 1 < places.size()) heading = heading_of(places[i + 1] - places[i]);
    poses.push_back({places[i], heading});
  }
  if (start.heading) poses.front().heading = *start.heading;
  if (goal.heading) {
    // A turn on the spot needs two poses.
    if (poses.size() == 1) poses.push_back(poses.front());
    poses.back().heading = *goal.heading;
  }
  return poses;
}

// The corners, with places between them that are at most `spacing` apart.
std::vector<Vec2> subdivided(const std::vector<Vec2>& corners, double spacing) {
  std::vector<Vec2> places = {corners[0]};
  for (std::size_t i = 1; i < corners.size(); ++i) {
    const Vec2 segment = corners[i] - corners[i - 1];
    const int steps = cvCeil(segment.norm() / spacing);
    for (int step = 1; step < steps; ++step) places.emplace_back(corners[i - 1] + segment * step / steps);
    places.push_back(corners[i]);
  }
  return places;
}

// Without its cost.
std::optional<Plan> plan_on_grid(const CostField& field, const Rover& rover, const Endpoint& start,
                                 const Endpoint& goal) {
  const auto found = search_grid(field, field.grid.cell_at(start.position), field.grid.cell_at(goal.position));
  if (!found) return {};
  std::vector<Vec2> places;
  for (const cv::Point cell : found->cells) places.push_back(field.grid.centre(cell));
  Plan plan{.path = poses_along(places, start, goal), .length = path_length(places)};
  places.insert(places.begin(), start.position);
  places.push_back(goal.position);
  plan.corners = segment_route(places, field, rover, nullptr).corners;
  return plan;
}

// Without its cost. Where the terrain itself fails a segment that the cost map allowed, the place is closed and the
// search repeated.
std::optional<Plan> plan_in_corridor(CostField field, const Rover& rover, const Ground* ground, const Endpoint& start,
                                     const Endpoint& goal, const CorridorOptions& options) {
  const double cell = field.grid.finest();
  for (int repairs = 0; repairs < kMostRepairs; ++repairs) {
    stop_if_cancelled();
    const std::optional<Route> route = search_corridor(field, rover, start, goal, options);
    if (!route) return {};
    const Segmentation segments = segment_route(route->places, field, rover, ground);
    if (!segments.blocked) {
      const std::vector<Vec2> places = subdivided(segments.corners, std::max(cell, path_spacing(rover)));
      return Plan{.path = poses_along(places, start, goal),
                  .corners = segments.corners,
                  .length = path_length(segments.corners)};
    }
    // Until here `field` shares its costs with the caller's.
    if (repairs == 0) field.cost = field.cost.clone();
    const int radius = cvRound(kRepairRadius * rover.wheel_radius / cell);
    cv::circle(field.cost, field.grid.cell_at(*segments.blocked), radius, kDoubleInfinity, cv::FILLED);
  }
  throw NoAnswer("no path was found: {} that the cost map allows tilt the rover too far or touch its belly",
                 kMostRepairs);
}

// The grid planner's cost is that of its path from cell to cell, and the corridor planner's that of its segments.
double cost_of_plan(const CostField& field, const Plan& plan, PlannerKind planner) {
  double cost = 0;
  if (planner == PlannerKind::kGrid) {
    for (std::size_t i = 1; i < plan.path.size(); ++i) {
      cost += field.line_cost(plan.path[i - 1].position, plan.path[i].position);
    }
  } else {
    for (std::size_t i = 1; i < plan.corners.size(); ++i) cost += field.line_cost(plan.corners[i - 1], plan.corners[i]);
  }
  return cost;
}

CostField with_length_weight(const CostField& field, double weight) {
  if (weight == 0) return field;
  return {field.grid, cv::Mat1f(field.cost + weight)};
}

}  // namespace

Plan plan_path(const CostField& field, const Rover& rover, const Ground* ground, const Endpoint& start,
               const Endpoint& goal, const PlanOptions& options) {
  ensure(!field.cost.empty() && field.cost.size() == field.grid.size, "a cost field's costs fill its grid");
  double shortest = kDoubleInfinity;
  for (const double length_weight : kLengthWeights) {
    const CostField weighted = with_length_weight(field, length_weight);
    std::optional<Plan> plan = options.planner == PlannerKind::kGrid
                                   ? plan_on_grid(weighted, rover, start, goal)
                                   : plan_in_corridor(weighted, rover, ground, start, goal, options.corridor);
    if (!plan) throw NoAnswer("there is no path: forbidden or unknown ground separates the start from the goal");
    plan->cost = cost_of_plan(field, *plan, options.planner);
    if (plan->length <= options.max_length) return *plan;
    shortest = std::min(shortest, plan->length);
  }
  throw NoAnswer("there is no path within the tether: the shortest found is {:.2f} m, and {:.2f} m are left", shortest,
                 options.max_length);
}

}  // namespace shadowline
