#include "robot/arm/reachability.h"

#include "core/call.h"
#include "robot/arm/placement.h"

namespace shadowline {

ReachableGround reachable_ground(const ArmCollisions& collisions, const Pose& map_from_rover, const Grid& map_grid,
                                 std::uint64_t seed) {
  // About a tool's width. Finer cells would only take longer.
  constexpr double kCellsPerArmLength = 50;
  // Most cells are solved from their neighbour's joints, so the restarts are spent on those that cannot be reached.
  constexpr PlacementEffort kCellEffort{.wanted = 1, .restarts = 12};
  constexpr int kExplainingCellRestarts = 2;
  const Arm& arm = collisions.arm();
  const Vec2 centre = (map_from_rover * arm.joints[0].parent_from_child.translation).head<2>();
  const Box2 area(centre.array() - arm.length(), centre.array() + arm.length());
  const int block = std::max(cvRound(arm.length() / kCellsPerArmLength / map_grid.finest()), 1);
  ReachableGround reachable{.grid = part_of_grid(map_grid, map_grid.cells_in(area), block)};
  reachable.classes = cv::Mat1b(reachable.grid.size, kUnmeasured);
  const auto classify_row = [&](int y) {
    const ArmSpace space(collisions, map_from_rover);
    Random random(seed, y);
    JointValues guess = random_joints(arm, random);
    for (int x = 0; x < reachable.classes.cols; ++x) {
      const std::optional<SurfacePoint> surface = collisions.ground().surface_at(reachable.grid.centre(x, y));
      if (!surface) continue;
      const ToolGoal goal = goal_on_surface(arm, collisions.ground(), surface->position, *surface);
      const Placements placements = find_placements(space, goal, guess, kCellEffort, random);
      if (placements.retreats.empty()) {
        reachable.classes(y, x) = cause_of_no_placement(space, goal, placements, kExplainingCellRestarts, random);
      } else {
        reachable.classes(y, x) = kReachable;
        guess = placements.retreats[0].waypoints.front();
      }
    }
  };
  parallel_for(reachable.classes.rows, classify_row, progress_of("reachable ground"));
  return reachable;
}

}  // namespace shadowline
