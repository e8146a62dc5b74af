#pragma once

#include "costmap/build_cost_map.h"
#include "io/driving/soil_file.h"
#include "planner/plan.h"
#include "planner_bridge/terrain.h"
#include "sim/rehearsal.h"
#include "stereo/measure_points.h"
#include "tests/support/rover_scene.h"

namespace shadowline {

// Rolling ground with pebbles before the paper's head, mapped exactly.
class Traverses {
 public:
  explicit Traverses(double rock_density = 0.3) {
    const Landscape landscape(
        {.radius = 6, .relief = 0.04, .craters = 0, .rock_density = rock_density, .largest_rock = 0.3}, 5);
    const Dem dem = dem_of(square_grid(0.02, 6), [&](const Vec2& place) { return landscape.height(place); });
    terrain_.emplace(build_cost_map(dem, rover_, {}), cv::Mat1f(), Mesh());
    field_ = {dem.grid, terrain_->map().cost};
  }

  DriveLog drive(const std::vector<Vec2>& route, const Faults& faults, std::uint64_t seed) const {
    const World world(field_.grid, terrain_->map().surface, faults.obstacles);
    return rehearse(
        {world, head_, *terrain_, field_, rover_, read_soil("mars"), default_margins(rover_), faults, measure_points},
        {{route[0], heading_of(route[1] - route[0])}, {{.route = route}}}, seed);
  }

  DriveLog drive_on(const Heights& heights, const Mission& mission) const {
    const World world(field_.grid, dem_of(field_.grid, heights).height, {});
    return rehearse(
        {world, head_, world, field_, rover_, read_soil("mars"), default_margins(rover_), {}, measure_points}, mission,
        1);
  }

  // A planned path of about 2 m, from 2 to 5 m out, with a patch of loose soil on it and one side's wheels slow.
  DriveLog seeded(std::uint64_t seed) const {
    Random random(seed, 9);
    for (;;) {
      const Vec2 start = Pose2{Vec2::Zero(), random.uniform(-kPi, kPi)} * Vec2(random.uniform(2, 4), 0),
                 goal = Pose2{start, random.uniform(-kPi, kPi)} * Vec2(2, 0);
      if (!field_.usable(field_.grid.cell_at(start)) || !field_.usable(field_.grid.cell_at(goal)) || goal.norm() > 5 ||
          distance_to_segment(Vec2::Zero(), start, goal) < 2) {
        continue;
      }
      const Faults faults{.slow_left = random.normal(0.03),
                          .loose_soil = {{(start + goal) / 2, 0.4, random.uniform(0.1, 0.5)}}};
      return drive(plan_path(field_, rover_, &*terrain_, {start, {}}, {goal, {}}, {}).corners, faults, seed);
    }
  }

 private:
  StereoHead head_ = paper_head();
  Rover rover_ = example_rover();
  std::optional<Terrain> terrain_;
  CostField field_;
};

}  // namespace shadowline
