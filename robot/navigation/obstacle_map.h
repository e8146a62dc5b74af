#pragma once

#include "core/types/ground.h"
#include "core/types/rover.h"
#include "planner/d_star_lite.h"
#include "planner/segments.h"

namespace shadowline {

// The cost map with what has been met since it was made. The local and the global planner both search this one map,
// so neither can lead the rover into what the other has refused. They keep to ground on which the rover can turn, and
// check its stance as a plan's is checked.
class ObstacleMap {
 public:
  // Keeps references to the ground and the rover.
  ObstacleMap(const CostField& field, const Ground& ground, const Rover& rover);

  // Compares points that were measured from `eye` with the mapped ground, and adds where they lie a step above or
  // below it. What the rover at `pose` may be hiding or showing of itself is left out.
  void add_points(const std::vector<Vec3>& points, const Vec3& eye, const Pose2& pose);
  // Closes the cells from which the rover would come too near to this place.
  void add_obstacle(const Vec2& place);

  // Whether the rover would touch something that was added, driving along this line.
  bool blocks(const Vec2& from, const Vec2& to) const;
  // The same along a whole route.
  bool blocks_route(const Vec2& from, const std::vector<Vec2>& route) const;

  // Straight segments around what blocks `route`, to a place on it further on, and then along the rest of it.
  // Empty if there is no way nearby.
  std::optional<std::vector<Vec2>> detour(const Pose2& pose, const std::vector<Vec2>& route) const;
  // The same to the goal over the whole map. The search is repaired from the last one to that goal.
  std::optional<std::vector<Vec2>> replan(const Pose2& pose, const Vec2& goal);

  const std::vector<Vec2>& obstacles() const { return obstacles_; }

 private:
  // A place on a route, and the index of the first waypoint after it.
  struct Rejoining {
    Vec2 place;
    std::size_t next_waypoint = 0;
  };

  // Whether the rover can turn here without touching anything on the first map. It may use up its margin for that.
  bool has_room_to_turn(const Vec2& place) const;
  // Straight segments through `places`, for a rover that first drives from `pose` to the first of them.
  Segmentation checked_segments(const Pose2& pose, const std::vector<Vec2>& places) const;
  void close_disc(const Vec2& centre, double radius);
  // Whether the rover could touch something that was added, standing here.
  bool touches(const Vec2& place) const;
  // Where a detour should come back to `route`; empty if that is beyond `reach` of `from`.
  std::optional<Rejoining> find_rejoining(const Vec2& from, const std::vector<Vec2>& route, double reach) const;

  // Where the rover can turn: as it was mapped, and as it now is.
  CostField mapped_;
  CostField field_;
  const Ground& ground_;
  const Rover& rover_;
  // The rover's, which takes a walk over all its parts.
  double touching_radius_;
  std::vector<Vec2> obstacles_;
  // The last search of the whole map, and its goal.
  std::optional<DStarLite> search_;
  cv::Point search_goal_;
};

}  // namespace shadowline
