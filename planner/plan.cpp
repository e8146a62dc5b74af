#include "planner/plan.h"

#include <algorithm>
#include <array>
#include <opencv2/imgproc.hpp>
#include <utility>

#include "core/call.h"
#include "core/error.h"
#include "planner/arcs.h"
#include "planner/departure.h"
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
// A path's poses are at most this turn apart, so that it is plain which way the rover turns between them.
constexpr double kLargestTurnBetweenPoses = radians(30);

// Each pose faces the next place. The first and the last face as asked.
std::vector<Pose2> poses_facing_onward(const std::vector<Vec2>& places, const Endpoint& start, const Endpoint& goal) {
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

// At most `spacing` apart.
std::vector<Pose2> poses_along(const Pose2& start, const std::vector<Motion>& motions, double spacing) {
  std::vector<Pose2> poses = {start};
  for (const Motion& motion : motions) {
    const Pose2 from = poses.back();
    const int steps =
        cvCeil(std::max(std::abs(motion.length) / spacing, std::abs(motion.turn) / kLargestTurnBetweenPoses));
    for (int step = 1; step <= steps; ++step) poses.push_back(motion.from(from, static_cast<double>(step) / steps));
  }
  return poses;
}

std::optional<Plan> plan_on_grid(const DriveSpace& space, const Endpoint& start, const Endpoint& goal) {
  const Grid& grid = space.field.grid;
  const auto found = search_grid(space.field, grid.cell_at(start.position), grid.cell_at(goal.position));
  if (!found) return {};
  std::vector<Vec2> places;
  for (const cv::Point cell : found->cells) places.push_back(grid.centre(cell));
  Plan plan{.path = poses_facing_onward(places, start, goal), .length = path_length(places)};
  places.insert(places.begin(), start.position);
  places.push_back(goal.position);
  plan.segments = segment_route({space.field, space.rover}, {places}).line;
  plan.start = {start.position, plan.path[0].heading};
  plan.motions = motions_along(plan.segments, plan.start.heading, goal.heading);
  return plan;
}

// Closes the place of a stance that failed. The rover must still use the ends of its path, so there only the heading
// is.
void close_stance(CostField& field, const Rover& rover, const Pose2& pose, const Endpoint& start,
                  const Endpoint& goal) {
  const int radius = cvRound(kRepairRadius * rover.wheel_radius / field.grid.finest());
  const cv::Point cell = field.grid.cell_at(pose.position);
  const auto is_near = [&](const Endpoint& end) {
    return cv::norm(field.grid.cell_at(end.position) - cell) <= radius + 1;
  };
  if (!is_near(start) && !is_near(goal)) {
    cv::circle(field.cost, cell, radius, kDoubleInfinity, cv::FILLED);
    return;
  }
  if (field.headings.empty()) field.headings = cv::Mat1i(field.grid.size, static_cast<int>(kEveryHeading));
  field.headings(cell) &= static_cast<int>(~headings_swept(pose.heading));
}

// Only its start, motions and cost. Where the terrain itself fails a segment that the cost map allowed, the place is
// closed and the search repeated.
std::optional<Plan> search_and_repair(DriveSpace space, const Endpoint& start, const Endpoint& goal,
                                      const CorridorOptions& options) {
  for (int repairs = 0; repairs < kMostRepairs; ++repairs) {
    stop_if_cancelled();
    const std::optional<Route> route = search_corridor(space, start, goal, options);
    if (!route) return {};
    const auto [line, blocked] = segment_route(space, route->line, start.heading, goal.heading);
    if (!blocked) {
      const double own_heading = line.corners.size() > 1 ? line.heading_on(0) : goal.heading.value_or(0);
      const Pose2 pose{start.position, start.heading.value_or(own_heading)};
      std::vector<Motion> motions = motions_along(line, pose.heading, goal.heading);
      return Plan{.start = pose,
                  .motions = round_off_turns(space, pose, std::move(motions), !goal.heading),
                  .cost = route->cost};
    }
    // Until here the field shares its rasters with the caller's.
    if (repairs == 0) {
      space.field.cost = space.field.cost.clone();
      space.field.headings = space.field.headings.clone();
    }
    close_stance(space.field, space.rover, *blocked, start, goal);
  }
  throw NoAnswer("no path was found: {} that the cost map allows tilt the rover too far or touch it", kMostRepairs);
}

// The same for a rover that must first get clear of where it stands.
std::optional<Plan> search_after_departure(const DriveSpace& space, const Pose2& start, const Endpoint& goal,
                                           const CorridorOptions& options) {
  std::optional<Plan> best;
  for (const DepartureLeg& leg : departures_from(space, start, goal.position)) {
    std::optional<Plan> plan = search_and_repair(space, {leg.end.position, leg.end.heading}, goal, options);
    if (!plan) continue;
    plan->start = start;
    plan->cost += leg.effort;
    plan->motions.insert(plan->motions.begin(), leg.motions.begin(), leg.motions.end());
    const Polyline chords = chords_of(space.rover, start, leg.motions);
    plan->departure = {.length = std::abs(leg.motions.back().length), .segments = chords.corners.size() - 1};
    if (!best || plan->cost < best->cost) best = plan;
  }
  return best;
}

std::optional<Plan> plan_in_corridor(const DriveSpace& space, const Endpoint& start, const Endpoint& goal,
                                     const CorridorOptions& options) {
  const Pose2 pose{start.position, start.heading.value_or(0)};
  std::optional<Plan> plan;
  const bool stays = start.position == goal.position && goal.heading.value_or(pose.heading) == pose.heading;
  if (stays && start.heading && space.field.headings_at(pose.position) != 0) plan = Plan{.start = pose};
  if (!plan && (!start.heading || space.field.fits(pose))) plan = search_and_repair(space, start, goal, options);
  if (!plan && start.heading && !space.field.can_turn_at(pose.position)) {
    plan = search_after_departure(space, pose, goal, options);
  }
  if (!plan) return {};

  plan->path = poses_along(plan->start, plan->motions, std::max(space.field.grid.finest(), path_spacing(space.rover)));
  plan->segments = chords_of(space.rover, plan->start, plan->motions);
  for (const Motion& motion : plan->motions) plan->length += std::abs(motion.length);
  // The sum of the motions is the goal but for rounding.
  if (plan->length > 0) {
    plan->segments.corners.back() = goal.position;
    plan->path.back() = {goal.position, goal.heading.value_or(plan->path.back().heading)};
  }
  return plan;
}

// The field's costs along the path. A first leg over cells that have none costs as the ground where it gets clear.
double cost_of_path(const CostField& field, const Plan& plan) {
  const std::vector<Pose2>& path = plan.path;
  double cost = 0;
  double along_chords = 0;
  double unpriced_length = 0;
  for (std::size_t i = 1; i < path.size(); ++i) {
    const double step = (path[i].position - path[i - 1].position).norm();
    along_chords += step;
    const double of_step = field.line_cost(path[i - 1].position, path[i].position);
    if (std::isfinite(of_step)) {
      cost += of_step;
      continue;
    }
    unpriced_length += step;
    const cv::Point cell = field.grid.cell_at(path[i].position);
    if (field.usable(cell)) cost += std::exchange(unpriced_length, 0) * field.cost(cell);
  }
  // An arc is a little longer than the chords between its poses.
  return along_chords > 0 ? cost * plan.length / along_chords : cost;
}

double unseen_length_of(const DriveSpace& space, const std::vector<Pose2>& path) {
  double length = 0;
  for (std::size_t i = 1; i < path.size() && space.ground != nullptr; ++i) {
    const double half_step = (path[i].position - path[i - 1].position).norm() / 2;
    for (const Pose2& pose : {path[i - 1], path[i]}) {
      if (stands_on_unseen(*space.ground, space.rover.contacts, pose)) length += half_step;
    }
  }
  return length;
}

DriveSpace with_length_weight(DriveSpace space, double weight) {
  if (weight == 0) return space;
  space.field.cost = cv::Mat1f(space.field.cost + weight);
  space.field.distance_only += weight;
  return space;
}

}  // namespace

std::optional<Plan> find_path(const DriveSpace& space, const Endpoint& start, const Endpoint& goal,
                              const PlanOptions& options) {
  const CostField& field = space.field;
  ensure(!field.cost.empty() && field.cost.size() == field.grid.size, "a cost field's costs fill its grid");
  double shortest = kDoubleInfinity;
  for (const double length_weight : kLengthWeights) {
    const DriveSpace weighted = with_length_weight(space, length_weight);
    std::optional<Plan> plan = options.planner == PlannerKind::kGrid
                                   ? plan_on_grid(weighted, start, goal)
                                   : plan_in_corridor(weighted, start, goal, options.corridor);
    if (!plan) return {};
    plan->cost = cost_of_path(field, *plan);
    plan->unseen_length = unseen_length_of(space, plan->path);
    if (plan->length <= options.max_length) return plan;
    shortest = std::min(shortest, plan->length);
  }
  throw NoAnswer("there is no path within the tether: the shortest found is {:.2f} m, and {:.2f} m are left", shortest,
                 options.max_length);
}

Plan plan_path(const DriveSpace& space, const Endpoint& start, const Endpoint& goal, const PlanOptions& options) {
  std::optional<Plan> plan = find_path(space, start, goal, options);
  if (!plan) throw NoAnswer("there is no path: forbidden or unknown ground separates the start from the goal");
  return std::move(*plan);
}

}  // namespace shadowline
