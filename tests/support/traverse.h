#pragma once

#include "costmap/build_cost_map.h"
#include "io/driving/soil_file.h"
#include "planner/plan.h"
#include "planner_bridge/terrain.h"
#include "sim/rehearsal.h"
#include "stereo/measure_points.h"
#include "tests/support/rover_scene.h"

namespace shadowline {

// Rolling ground with pebbles before the paper's head, mapped exactly. Lengths are in metres.
class Traverses {
 public:
  explicit Traverses(double rock_density = 0.3) {
    const LandscapeOptions options{
        .radius = 6, .relief = 0.04, .craters = 0, .rock_density = rock_density, .largest_rock = 0.3};
    const Landscape landscape(options, /*seed=*/5);
    const Dem dem =
        dem_of(square_grid(/*cell=*/0.02, options.radius), [&](const Vec2& place) { return landscape.height(place); });
    terrain_.emplace(build_cost_map(dem, rover_, {}), cv::Mat1f(), Mesh());
    field_ = {dem.grid, terrain_->map().cost};
  }

  // The rover starts facing along the route.
  DriveLog drive(const std::vector<Vec2>& route, const Faults& faults, std::uint64_t seed,
                 double tether = kDoubleInfinity) const {
    const World world(field_.grid, terrain_->map().surface, faults.obstacles);
    const Mission mission{
        .start = {route[0], heading_of(route[1] - route[0])}, .steps = {{.route = route}}, .tether = tether};
    return rehearse(rehearsal(world, *terrain_, faults), mission, seed);
  }

  // On other ground, which is mapped exactly too.
  DriveLog drive_on(const Heights& heights, const Mission& mission) const {
    const World world(field_.grid, dem_of(field_.grid, heights).height, {});
    return rehearse(rehearsal(world, world, Faults()), mission, /*seed=*/1);
  }

  // A planned path of about 2 m, from 2 to 5 m out, with a patch of loose soil on it and one side's wheels slow.
  DriveLog seeded(std::uint64_t seed) const {
    Random random(seed, /*stream=*/9);
    const PathSegment way = random_way(random);
    const double slow_left = random.normal(0.03);
    const Faults::Patch loose{.centre = (way.from + way.to) / 2, .radius = 0.4, .amount = random.uniform(0.1, 0.5)};
    const Plan plan = plan_path({field_, rover_, &*terrain_}, {way.from, {}}, {way.to, {}}, {});
    return drive(plan.segments.corners, {.slow_left = slow_left, .loose_soil = {loose}}, seed);
  }

 private:
  Rehearsal rehearsal(const World& world, const Ground& map, const Faults& faults) const {
    return {.world = world,
            .head = head_,
            .map = map,
            .field = field_,
            .rover = rover_,
            .soil = read_soil("mars"),
            .margins = default_margins(rover_),
            .faults = faults,
            .range_finder = measure_points};
  }

  PathSegment random_way(Random& random) const {
    constexpr double kLength = 2;
    // From the head: where both eyes see the rover, and its markers are bright.
    constexpr double kNearest = 2;
    constexpr double kFurthestStart = 4;
    constexpr double kFurthestGoal = 5;
    const auto usable = [&](const Vec2& place) { return field_.usable(field_.grid.cell_at(place)); };
    for (;;) {
      const double range = random.uniform(kNearest, kFurthestStart);
      const Vec2 start = Eigen::Rotation2Dd(random.uniform(-kPi, kPi)) * Vec2(range, 0);
      const Vec2 goal = Pose2{start, random.uniform(-kPi, kPi)} * Vec2(kLength, 0);
      const bool in_range = goal.norm() <= kFurthestGoal && distance_to_segment(Vec2::Zero(), start, goal) >= kNearest;
      if (usable(start) && usable(goal) && in_range) return {start, goal};
    }
  }

  StereoHead head_ = paper_head();
  Rover rover_ = example_rover();
  std::optional<Terrain> terrain_;
  CostField field_;
};

}  // namespace shadowline
