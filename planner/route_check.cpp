#include "planner/route_check.h"

#include "planner/nearby_obstacles.h"

namespace shadowline {

std::optional<Vec2> first_forbidden_waypoint(const DriveSpace& space, const Mission& mission) {
  const CostField& field = space.field;
  const std::size_t exempt = field.can_turn_at(mission.start.position) ? 0 : mission.departure_segments;
  std::size_t segments = 0;
  double heading = mission.start.heading;
  const auto can_turn_to = [&](const Vec2& place, double wanted) {
    const bool is_leaving = exempt > 0 && segments <= exempt;
    return is_leaving || holds_all(field.headings_at(place), headings_between(heading, wanted));
  };
  for (const MissionStep& step : mission.steps) {
    const Polyline line = step.segments();
    for (std::size_t i = 0; i + 1 < line.corners.size(); ++i, ++segments) {
      const double along = line.heading_on(i);
      const bool fits = segments < exempt ||
                        std::isfinite(field.line_cost(line.corners[i], line.corners[i + 1], headings_swept(along)));
      if (!fits || !can_turn_to(line.corners[i], along)) return line.corners[i + 1];
      heading = along;
    }
    if (!step.heading) continue;
    if (!can_turn_to(step.route.back(), *step.heading)) return step.route.back();
    heading = *step.heading;
  }
  return {};
}

double room_in_tight_places(const DriveSpace& space, const Mission& mission) {
  const Rover& rover = space.rover;
  const std::vector<BodyPart> parts = rover.parts();
  const double half_cell = space.field.grid.finest() / 2;
  double room = kDoubleInfinity;
  for (const MissionStep& step : mission.steps) {
    const Polyline line = step.segments();
    for (std::size_t i = 0; i + 1 < line.corners.size(); ++i) {
      const Vec2 way = line.corners[i + 1] - line.corners[i];
      const int steps = std::max(cvCeil(way.norm() / path_spacing(rover)), 1);
      for (int done = 0; done <= steps; ++done) {
        const Pose2 pose{line.corners[i] + way * done / steps, line.heading_on(i)};
        if (space.field.can_turn_at(pose.position)) continue;
        const Eigen::Isometry2d rover_from_map = rover_from_map_at(pose);
        for (const ObstacleCell& cell : obstacles_near(space, pose.position, rover.reach() + rover.side_room())) {
          room = std::min(room, gap_between(parts, rover_from_map, cell).distance - half_cell);
        }
      }
    }
  }
  return std::max(room, rover.margin());
}

}  // namespace shadowline
