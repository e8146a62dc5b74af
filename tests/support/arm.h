#pragma once

#include "io/arms/urdf_file.h"
#include "io/presets.h"
#include "robot/arm/placement.h"
#include "tests/support/scratch.h"
#include "tests/support/terrain.h"

namespace shadowline {

inline std::string artemis_urdf() { return (data_folder() / "arms/artemis.urdf").string(); }

// The text of the preset arm's URDF, with these joints fixed.
inline std::string artemis_urdf_without(const std::vector<std::string>& joints) {
  std::string urdf = read_text(artemis_urdf());
  for (const std::string& joint : joints) {
    urdf = replaced(urdf, fmt::format(R"("{}" type="revolute")", joint), fmt::format(R"("{}" type="fixed")", joint));
  }
  return urdf;
}

// The poses of the preset arm's wrist and tool by hand, from the sizes in its URDF.
struct ArtemisByHand {
  explicit ArtemisByHand(const JointValues& q) {
    const Mat3 boom = rotation_z(q[0]) * rotation_y(q[1]);
    const Mat3 jib = boom * rotation_y(q[2]);
    elbow = shoulder + 0.55 * boom.col(2);
    wrist = elbow + 0.51 * jib.col(2);
    tool.rotation = jib * rotation_z(q[3]) * rotation_y(q[4]) * rotation_z(q[5]);
    tool.translation = wrist + 0.2 * tool.rotation.col(2);
  }

  Vec3 shoulder{0.48, 0, 0.63};
  Vec3 elbow;
  Vec3 wrist;
  Pose tool;
};

// Ground from a formula, as an arm takes it. Where the formula gives NaN, the cell is occluded.
inline ArmTerrain arm_terrain(const Heights& heights, float sigma = 0.001F) {
  Dem dem = dem_of(square_grid(0.02, 3), heights);
  dem.local_sigma = cv::Mat1f(dem.grid.size, sigma);
  return {dem, dem.height.clone(), dem.local_sigma};
}

// The preset arm on a rover at the origin.
struct ArmOnGround {
  explicit ArmOnGround(const ArmTerrain& terrain, const std::vector<ArmPart>& more = {},
                       Arm described = read_urdf(artemis_urdf()))
      : arm(std::move(described)), ground(terrain, Vec2(0.5, 0), 2, arm.clearance), collisions(arm, more, ground) {}

  ToolGoal goal_at(const Vec2& place) const {
    const SurfacePoint surface = ground.surface_at(place).value();
    return goal_on_surface(arm, ground, surface.position, surface);
  }

  Arm arm;
  GroundEnvelope ground;
  ArmCollisions collisions;
  ArmSpace space{collisions, Pose()};
  JointValues zeros = JointValues::Zero(arm.last_body());
};

}  // namespace shadowline
