#include "planner/no_path.h"

#include <fmt/format.h>

#include "planner/departure.h"
#include "planner/nearest_approach.h"
#include "planner/place_fault.h"

namespace shadowline {
namespace {

// With the heading, where the rover has no room to turn.
std::string suggest_pose(const DriveSpace& space, const MapFrame& frame, const Pose2& pose, const Vec2& wanted) {
  std::string suggestion = suggestion_of(frame, pose.position, wanted);
  if (space.field.can_turn_at(pose.position)) return suggestion;
  return fmt::format("{}, for a rover that faces {:.1f}°", suggestion, frame.degrees_in_map(pose.heading));
}

// The place nearest to the start that has a path to the goal, or else to the usable place nearest to the goal.
std::string suggest_start(const DriveSpace& space, const MapFrame& frame, const Vec2& start, const Vec2& goal,
                          const PlanOptions& options) {
  const std::optional<Vec2> target = space.field.headings_at(goal) != 0 ? goal : space.field.nearest_usable(goal);
  if (!target) return "";
  // A rover can drive any path the other way.
  const std::optional<Plan> back = nearest_approach(space, {*target, {}}, start, options);
  return back ? suggest_pose(space, frame, back->path.back(), start) : "";
}

// For an end with a fault: the obstacle that `place_fault` names, or else the end itself.
Vec2 blocker_of(const DriveSpace& space, const MapFrame& frame, const Endpoint& end) {
  const Grid& grid = space.field.grid;
  const cv::Point cell = grid.cell_at(end.position);
  if (!grid.contains(cell) || std::isnan(space.field.cost(cell))) return end.position;
  const std::optional<Blockage> obstacle = nearest_obstacle(space, frame, {end.position, end.heading.value_or(0)});
  return obstacle ? obstacle->place : end.position;
}

}  // namespace

std::string start_fault(const DriveSpace& space, const MapFrame& frame, const Endpoint& start) {
  const std::string fault = place_fault(space, frame, start);
  if (fault.empty()) return "";
  std::string sentence = fmt::format("the start {} is {}", frame.text(start.position), fault);
  const Grid& grid = space.field.grid;
  if (space.obstacles.empty() || !grid.contains(grid.cell_at(start.position))) return sentence;
  if (!start.heading) {
    const bool is_known = !std::isnan(space.field.cost(grid.cell_at(start.position)));
    return is_known ? sentence + "; with its heading, a rover that stands there may be led out" : sentence;
  }
  if (!departures_from(space, {start.position, *start.heading}, start.position).empty()) return "";
  return sentence + ", and every way out takes the rover nearer to a hazard";
}

NoPath explain_no_path(const DriveSpace& space, const MapFrame& frame, const Endpoint& start, const Endpoint& goal,
                       const PlanOptions& options) {
  if (const std::string fault = start_fault(space, frame, start); !fault.empty()) {
    return {.cause = fault,
            .blockers = {blocker_of(space, frame, start)},
            .suggestion = suggest_start(space, frame, start.position, goal.position, options)};
  }
  NoPath result{.nearest = nearest_approach(space, start, goal.position, options)};
  const Vec2 end = result.nearest ? result.nearest->path.back().position : start.position;
  if (const std::string fault = place_fault(space, frame, goal); !fault.empty()) {
    result.cause = fmt::format("the goal {} is {}", frame.text(goal.position), fault);
    result.blockers.push_back(blocker_of(space, frame, goal));
    const bool stops_well_short = (goal.position - end).norm() > 2 * space.rover.keep_out_radius();
    if (stops_well_short && space.field.grid.contains(space.field.grid.cell_at(goal.position))) {
      const Blockage on_the_way = what_blocks(space, frame, end, goal.position);
      result.cause += "; on the way there, " + on_the_way.words;
      result.blockers.push_back(on_the_way.place);
    }
  } else {
    const Blockage on_the_way = what_blocks(space, frame, end, goal.position);
    result.cause = "there is no path: " + on_the_way.words;
    result.blockers.push_back(on_the_way.place);
  }
  if (result.nearest && result.nearest->length == 0) result.nearest.reset();
  result.suggestion = result.nearest ? suggest_pose(space, frame, result.nearest->path.back(), goal.position)
                                     : "no place that the rover can reach is much nearer than its start";
  return result;
}

}  // namespace shadowline
