#include "sim/mission/simulated_hardware.h"

#include <algorithm>

namespace shadowline {
namespace {

constexpr std::uint64_t kInclinometerStream = 3;
// The standard deviation of each reading.
constexpr double kInclinometerNoise = radians(0.05);
// Out of 255. It has no hue, so it is like no object.
constexpr double kChassisGrey = 90;

bool is_named_by_mission(const RoverSystem& system, const PlacedObject& object) {
  return std::ranges::count(system.objects, object.model.name, &ObjectModel::name) > 0;
}

}  // namespace

SimulatedHardware::GroundWithDecoys::GroundWithDecoys(const MissionSite& site, const RoverSystem& system)
    : world_(*site.world), decoys_(site.objects), painted_(site.world->landscape(), decoys_, site.colours) {
  std::erase_if(decoys_, [&](const PlacedObject& object) { return is_named_by_mission(system, object); });
}

double SimulatedHardware::GroundWithDecoys::highest(const Box2& area) const {
  double top = world_.highest(area);
  for (const PlacedObject& decoy : decoys_) {
    const Vec3& centre = decoy.map_from_object.translation;
    const double radius = decoy.model.solid.radius();
    if (area.exteriorDistance(centre.head<2>()) < radius) top = std::max(top, centre.z() + radius);
  }
  return top;
}

SimulatedHardware::SimulatedHardware(const MissionSite& site, const RoverSystem& system, const Soil& soil,
                                     std::uint64_t seed)
    : site_(site),
      system_(system),
      ground_(site, system),
      chassis_(ground_, system.rover, soil, system.start, SimulatedChassis::Start::kExact, site.faults.ground, seed),
      objects_(system, site.objects),
      path_{system.start},
      head_(system.head, site.faults.head, seed),
      inclinometer_random_(seed, kInclinometerStream) {
  if (system.arm) arm_.emplace(*system.arm, *site.world, objects_, site.faults, seed);
}

FramePair SimulatedHardware::photograph(const HeadAngles& angles, const Shot& shot) {
  const Pose map_from_rover = chassis_.map_from_rover();
  const ObjectModel chassis{.colour = Vec3::Constant(kChassisGrey), .solid = Solid::box(system_.chassis.sizes())};
  std::vector<PlacedObject> shown = {{chassis, map_from_rover * Pose{.translation = system_.chassis.center()}}};
  for (const TrueObjects::Thing& thing : objects_.things()) {
    if (!thing.is_carried()) shown.push_back(thing.placed);
  }
  const PaintedLandscape landscape(site_.world->landscape(), shown, site_.colours);
  return head_.photograph(landscape, map_from_rover, angles, shot);
}

Inclination SimulatedHardware::read_inclinometer() {
  const Vec3 angles = rpy_from_rotation(chassis_.map_from_rover().rotation);
  Inclination inclination{angles.x(), angles.y()};
  inclination.roll += inclinometer_random_.normal(kInclinometerNoise);
  inclination.pitch += inclinometer_random_.normal(kInclinometerNoise);
  return inclination;
}

void SimulatedHardware::set_wheel_speeds(const WheelSpeeds& speeds) {
  speeds_ = speeds;
  speeds_left_ = kWheelWatchdog;
}

void SimulatedHardware::advance(double seconds) {
  turn_wheels(seconds);
  if (arm_ && accident_.empty()) accident_ = arm_->advance(seconds, chassis_.map_from_rover());
}

void SimulatedHardware::turn_wheels(double seconds) {
  const Rover& rover = system_.rover;
  const Vec2 rim_speeds = speeds_left_ > 0 ? rim_travel(rover, speeds_.forward, speeds_.turn) : Vec2::Zero();
  speeds_left_ -= seconds;
  const double fastest = rim_speeds.lpNorm<Eigen::Infinity>();
  Move move = speeds_.forward > 0 ? Move::kForward : Move::kBackward;
  if (speeds_.forward == 0) move = Move::kTurn;
  if (fastest == 0) move = Move::kNone;
  if (move != move_ && move_ != Move::kNone) {
    roll_pending();
    chassis_.end_move();
  }
  if (move != move_ && move != Move::kNone) chassis_.begin_move(/*is_forward=*/move == Move::kForward);
  move_ = move;
  if (move == Move::kNone) return;
  // The motors have a top speed, so the motion may be that of a shorter time.
  const double time = seconds * std::min(rover.wheel_rate * rover.wheel_radius / fastest, 1.0);
  odometry_.distance += time * speeds_.forward;
  odometry_.turn += time * speeds_.turn;
  odometry_.travel += time * fastest;
  if (pending_travel_.lpNorm<Eigen::Infinity>() + time * fastest > Vehicle::step_length(rover)) roll_pending();
  pending_travel_ += time * rim_speeds;
}

void SimulatedHardware::roll_pending() {
  // In the rover's lengths, between two poses of its path.
  constexpr double kPathSpacing = 0.05;
  chassis_.roll(std::exchange(pending_travel_, Vec2::Zero()));
  chassis_.trigger_slides();
  const Pose2& last = path_.back();
  const double moved =
      (pose().position - last.position).norm() + system_.rover.radius() * std::abs(pose().heading - last.heading);
  if (moved > kPathSpacing * system_.rover.length) path_.push_back(pose());
  if (accident_.empty()) accident_ = driving_accident();
}

std::string SimulatedHardware::driving_accident() const {
  if (const std::optional<Vec2>& place = chassis_.collision()) {
    return fmt::format("the rover collided or tilted too far at {:.2f},{:.2f}", place->x(), place->y());
  }
  if (chassis_.mishap() != Mishap::kNone) {
    return fmt::format("the rover {}", kMishapNames.at(static_cast<std::size_t>(chassis_.mishap())));
  }
  // However low one of the mission's objects is, no part of the rover may pass over it.
  const Pose rover_from_map = chassis_.map_from_rover().inverse();
  for (const TrueObjects::Thing& thing : objects_.things()) {
    if (thing.is_carried() || !is_named_by_mission(system_, thing.placed)) continue;
    const Vec2 centre = (rover_from_map * thing.placed.map_from_object.translation).head<2>();
    const double radius = thing.placed.model.solid.size.head<2>().norm() / 2;
    if (centre.norm() > system_.rover.radius() + system_.rover.length + radius) continue;
    for (const BodyPart& part : system_.rover.parts()) {
      if (part.outline.exteriorDistance(centre) < radius) return "the rover ran into the " + thing.placed.model.name;
    }
  }
  return "";
}

Moment SimulatedHardware::moment(double time) const {
  Moment now{time, chassis_.map_from_rover(), arm_ ? arm_->joints() : JointValues()};
  for (const TrueObjects::Thing& thing : objects_.things()) {
    now.map_from_objects.push_back(thing.placed.map_from_object);
  }
  return now;
}

MissionTruth SimulatedHardware::truth() const {
  MissionTruth truth{accident_, chassis_.collision(), chassis_.mishap(), path_, objects_.fates()};
  truth.path.push_back(pose());
  return truth;
}

}  // namespace shadowline
