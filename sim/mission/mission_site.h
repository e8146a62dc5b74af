#pragma once

#include <memory>

#include "core/types/mission_site.h"
#include "planner/cost_field.h"
#include "sim/world.h"

namespace shadowline {

// Where a supervised mission truly takes place.
struct MissionSite {
  std::shared_ptr<const World> world;
  // With the decoys.
  std::vector<PlacedObject> objects;
  SceneColours colours;
  // With the site's own loose soil.
  MissionFaults faults;
};

// The seed's site, with the faults' obstacles in it and their absent objects left out. Throws `InputError` if it has no
// room for an object.
MissionSite random_mission_site(const MissionScene& scene, const MissionFaults& faults, std::uint64_t seed);

// Throws `InputError` if the faults leave out an object that the scene does not have.
void require_known_absentees(const MissionScene& scene, const MissionFaults& faults);

// What the rover is told of that site beforehand: costs by the slope of a coarse and noisy DEM, which has no rocks and
// no trench. Nothing outside the site is usable.
CostField coarse_prior(const MissionScene& scene, std::uint64_t seed);

}  // namespace shadowline
