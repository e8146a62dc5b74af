#include "planner/plan.h"

#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "planner/grid_search.h"
#include "planner/segments.h"

namespace shadowline {
namespace {

// Each pose faces the next; the first and the last face as asked.
std::vector<Pose2> poses_along(const std::vector<Vec2>& places, const Endpoint& start, const Endpoint& goal) {
  std::vector<Pose2> poses;
  for (std::size_t i = 0; i < places.size(); ++i) {
    const std::size_t from = std::min(i, places.size() - 2);
    poses.push_back({places[i], places.size() > 1 ? heading_of(places[from + 1] - places[from]) : 0});
  }
  poses.front().heading = start.heading.value_or(poses.front().heading);
  if (poses.size() == 1 && goal.heading) poses.push_back(poses.front());
  poses.back().heading = goal.heading.value_or(poses.back().heading);
  return poses;
}

std::vector<Vec2> subdivided(const std::vector<Vec2>& corners, double spacing) {
  std::vector<Vec2> places = {corners[0]};
  for (std::size_t i = 1; i < corners.size(); ++i) {
    const int steps = cvCeil((corners[i] - corners[i - 1]).norm() / spacing);
    for (int step = 1; step < steps; ++step) {
      places.emplace_back(corners[i - 1] + (corners[i] - corners[i - 1]) * step / steps);
    }
    places.push_back(corners[i]);
  }
  return places;
}

std::optional<Plan> plan_on_grid(const CostField& field, const Rover& rover, const Endpoint& start,
                                 const Endpoint& goal) {
  const auto found = search_grid(field, field.grid.cell_at(start.position), field.grid.cell_at(goal.position));
  if (!found) return {};
  std::vector<Vec2> places;
  for (const cv::Point cell : found->cells) places.push_back(field.grid.centre(cell));
  Plan plan{poses_along(places, start, goal), {}, path_length(places), found->cost};
  places.insert(places.begin(), start.position);
  places.push_back(goal.position);
  plan.corners = segment_route(places, field, rover, nullptr).corners;
  return plan;
}

// Where the terrain itself fails a segment that the cost map allowed, the place is closed and the search repeated.
std::optional<Plan> plan_in_corridor(CostField field, const Rover& rover, const Ground* ground, const Endpoint& start,
                                     const Endpoint& goal, const CorridorOptions& options) {
  constexpr int kMostRepairs = 200;
  for (int repairs = 0; repairs < kMostRepairs; ++repairs) {
    const auto route = search_corridor(field, rover, start, goal, options);
    if (!route) return {};
    const Segmentation segments = segment_route(route->places, field, rover, ground);
    if (!segments.blocked) {
      return Plan{
          poses_along(subdivided(segments.corners, std::max(field.grid.finest(), rover.radius() / 5)), start, goal),
          segments.corners, path_length(segments.corners), 0};
    }
    if (repairs == 0) field.cost = field.cost.clone();
    cv::circle(field.cost, field.grid.cell_at(*segments.blocked), cvRound(rover.wheel_radius / 2 / field.grid.finest()),
               kDoubleInfinity, cv::FILLED);
  }
  throw NoAnswer("no path was found: {} that the cost map allows tilt the rover too far or touch its belly",
                 kMostRepairs);
}

double cost_on(const CostField& field, const Plan& plan, PlannerKind planner) {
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

}  // namespace

Plan plan_path(const CostField& field, const Rover& rover, const Ground* ground, const Endpoint& start,
               const Endpoint& goal, const PlanOptions& options) {
  double shortest = kDoubleInfinity;
  // A path that is too long is planned again with more and more weight on length alone.
  for (const double length_weight : {0, 1, 4, 16, 1000}) {
    const CostField weighted{field.grid, length_weight > 0 ? cv::Mat1f(field.cost + length_weight) : field.cost};
    auto plan = options.planner == PlannerKind::kGrid
                    ? plan_on_grid(weighted, rover, start, goal)
                    : plan_in_corridor(weighted, rover, ground, start, goal, options.corridor);
    if (!plan) throw NoAnswer("there is no path: forbidden or unknown ground separates the start from the goal");
    plan->cost = cost_on(field, *plan, options.planner);
    if (plan->length <= options.max_length) return *plan;
    shortest = std::min(shortest, plan->length);
  }
  throw NoAnswer("there is no path within the tether: the shortest found is {:.2f} m, and {:.2f} m are left", shortest,
                 options.max_length);
}

}  // namespace shadowline
