#pragma once

#include "costmap/build_cost_map.h"
#include "io/driving/soil_file.h"
#include "pipeline/support/rover_space.h"
#include "planner/plan.h"
#include "planner_bridge/terrain.h"
#include "tests/support/body.h"
#include "tests/support/terrain.h"

namespace shadowline {

// A preset rover on ground from a formula, with all that `shadowline plan` gives the planner.
struct RoverOnTerrain {
  RoverOnTerrain(const std::string& preset, const Heights& heights, const Grid& grid = square_grid(0.02, 3))
      : rover(read_rover(preset)),
        terrain(build_cost_map(dem_of(grid, heights), rover, {}), cv::Mat1f(), Mesh()),
        space(drive_space_for(field_with_headings(terrain.map()), terrain.map(), rover, &terrain, read_soil("mars"))) {}
  RoverOnTerrain(const RoverOnTerrain&) = delete;
  RoverOnTerrain& operator=(const RoverOnTerrain&) = delete;

  std::optional<Plan> path(const Endpoint& start, const Endpoint& goal) const {
    return find_path(space, start, goal, {});
  }

  Rover rover;
  Terrain terrain;
  DriveSpace space;
};

}  // namespace shadowline
