#include "robot/mission/rover_system.h"

#include <algorithm>

#include "robot/arm/grasps.h"
#include "robot/arm/kinematics.h"

namespace shadowline {
namespace {

// The head is assumed, for any rover. Binned, its frames are just fine enough to drive by, and at full resolution they
// tell the shape of a cup from three head heights away.
constexpr int kHeadColumns = 1200;
constexpr int kHeadRows = 750;
constexpr double kHeadFieldOfView = radians(80);
constexpr double kBaselinePerHeadHeight = 0.22;
// In the rover's lengths ahead of its centre, if the mission does not say where the head is.
constexpr double kMastAheadShare = 0.25;
// The chassis is taken to be a box of this share of the rover's length, whose deck is at twice the belly's clearance,
// or halfway up to the head.
constexpr double kChassisLengthShare = 0.85;

StereoHead mounted_head(const Rover& rover, const HeadMount& mount) {
  const Vec3 position =
      mount.position.value_or(Vec3(kMastAheadShare * rover.length, 0, std::max(rover.height(), rover.length)));
  const Pose rover_from_mast{.translation = {position.x(), position.y(), 0}};
  const Pose rig = drawn_rig(mount.baseline.value_or(kBaselinePerHeadHeight * position.z()), /*toe_in=*/0);
  const double focal_length = kHeadColumns / 2.0 / std::tan(kHeadFieldOfView / 2);
  Lens lens{.size = {kHeadColumns, kHeadRows}, .fx = focal_length, .fy = focal_length};
  lens.cx = lens.centre().x();
  lens.cy = lens.centre().y();
  return {.head = drawn_head(rig, position.z(), Vec3::Zero(), rover_from_mast), .lenses = {lens, lens}};
}

Grid grid_for_driving(const Rover& rover, const Box2& area) {
  // A wheel is then some cells across, and a cell holds a few pixels at the range to which the rover drives.
  constexpr double kCellsPerRoverLength = 32;
  // Bounds the memory, and the time that each look takes.
  constexpr double kMostCells = 4e6;
  const double cell = rover.length / kCellsPerRoverLength;
  const Vec2 cells = area.sizes() / cell;
  if (!(cells.prod() <= kMostCells)) {
    throw InputError("the mission spans {:.0f} × {:.0f} m, and this rover's own map holds {:.0f} m²; split the mission",
                     area.sizes().x(), area.sizes().y(), kMostCells * square(cell));
  }
  return {.size = {cvCeil(cells.x()), cvCeil(cells.y())},
          .west = area.min().x(),
          .north = area.max().y(),
          .cell_x = cell,
          .cell_y = cell};
}

CostField prior_on_grid(const CostField& prior, const Grid& grid) {
  CostField field{.grid = grid, .cost = cv::Mat1f(grid.size, kInfinity)};
  for (int y = 0; y < grid.size.height; ++y) {
    for (int x = 0; x < grid.size.width; ++x) {
      const cv::Point cell = prior.grid.cell_at(grid.centre(x, y));
      if (prior.usable(cell)) field.cost(y, x) = prior.cost(cell);
    }
  }
  return field;
}

}  // namespace

StereoHead head_on_stop(StereoHead head, const Inclination& inclination) {
  head.head.map_from_lander = Pose{.rotation = stop_from_rover(inclination)} * head.head.map_from_lander;
  return head;
}

double RoverSystem::blind_radius() const {
  const Vec2 mast = head.head.map_from_lander.translation.head<2>();
  const double stretch = head_height() / (head_height() - chassis.max().z());
  // Each eye is half the baseline from the mast, and both must see the ground.
  const double for_two_eyes = (stretch - 1) * head.head.left_from_right.translation.norm() / 2;
  double radius = 0;
  for (const auto corner : {Box3::BottomLeft, Box3::BottomRight, Box3::TopLeft, Box3::TopRight}) {
    radius = std::max(radius, (mast + stretch * (chassis.corner(corner).head<2>() - mast)).norm());
  }
  return radius + for_two_eyes;
}

const ObjectModel& RoverSystem::object(const std::string& name) const {
  const auto model = std::ranges::find(objects, name, &ObjectModel::name);
  ensure(model != objects.end(), "only the mission's objects are named");
  return *model;
}

std::vector<std::string> RoverSystem::object_names() const {
  std::vector<std::string> names(objects.size());
  std::ranges::transform(objects, names.begin(), &ObjectModel::name);
  return names;
}

std::optional<Pose> RoverSystem::rover_from_holder(const ObjectModel& model) const {
  const std::string pose = "holder_" + model.name;
  if (!arm || !arm->poses.contains(pose)) return std::nullopt;
  return Kinematics(*arm).rover_from_tool(arm->poses.at(pose)) * tool_from_held(model, arm->gripper);
}

RoverSystem rover_system(const Rover& rover, std::optional<Arm> arm, const MissionSpec& mission, const CostField& prior,
                         const Box2& area) {
  RoverSystem system{.rover = rover,
                     .head = mounted_head(rover, mission.head),
                     .arm = std::move(arm),
                     .objects = mission.objects,
                     .assembly = mission.assembly,
                     .start = mission.start,
                     .prior = prior_on_grid(prior, grid_for_driving(rover, area))};
  const Vec2 half(kChassisLengthShare * rover.length / 2, rover.width / 2);
  const double deck = std::min(2 * rover.clearance, system.head_height() / 2);
  system.chassis = Box3(Vec3(-half.x(), -half.y(), deck / 2), Vec3(half.x(), half.y(), deck));
  return system;
}

Pose tool_from_held(const ObjectModel& model, const Gripper& gripper) {
  return grasp_of({.model = model}, gripper).map_from_tools.at(0).inverse();
}

}  // namespace shadowline
