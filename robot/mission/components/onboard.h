#pragma once

#include "robot/mission/mapping/stop_graph.h"
#include "robot/mission/supervision/component.h"

// The components of a rover. docs/supervision.md lists their ports and settings.
namespace shadowline {

// Something with an object's colour and size. It is tied to a stop, and so moves with it when a loop is closed.
struct ObjectLead {
  std::string name;
  ObjectCandidate::Status status = ObjectCandidate::Status::kSeenFromAfar;
  std::size_t stop = 0;
  Pose stop_from_object;
  // In metres from that stop's cameras.
  double range = 0;
  int close_ups = 0;
  int failed_inspections = 0;
  // Whether its pose is from where the rover was parked at it.
  bool is_measured_from_near = false;
  // The stop of the last inspection, whatever came of it.
  std::optional<std::size_t> last_inspected_at;
};

// What outlasts any component, as a rover's flash memory does.
struct RoverStorage {
  // Until there is one, the head is taken to be as designed.
  std::optional<StereoHead> calibrated_head;
  StopGraph graph;
  std::vector<ObjectLead> leads;
  // Where the present exploration has been, or has failed to get to.
  std::vector<Vec2> explored;
  Cargo cargo;
};

// All three must outlive the components.
struct Onboard {
  const RoverSystem& system;
  RoverHardware& hardware;
  RoverStorage& storage;
};

// All that this rover can run. Without an arm it lacks the arm's components.
Catalogue catalogue_of(const Onboard& onboard);

// drivers.cpp
ComponentModel wheels_model(const Onboard& onboard);
ComponentModel inclinometer_model(const Onboard& onboard);
ComponentModel arm_model(const Onboard& onboard);
ComponentModel gripper_model(const Onboard& onboard);
// cameras.cpp
ComponentModel head_model(const Onboard& onboard);
ComponentModel stereo_model(const Onboard& onboard);
// goals.cpp
ComponentModel explorer_model(const Onboard& onboard);
ComponentModel parking_model(const Onboard& onboard);
// arm_controllers.cpp
ComponentModel trajectory_follower_model(const Onboard& onboard);
ComponentModel cartesian_controller_model(const Onboard& onboard);
// Each in a file of its name.
ComponentModel calibrator_model(const Onboard& onboard);
ComponentModel mapper_model(const Onboard& onboard);
ComponentModel object_finder_model(const Onboard& onboard);
ComponentModel global_planner_model(const Onboard& onboard);
ComponentModel local_planner_model(const Onboard& onboard);
ComponentModel drive_controller_model(const Onboard& onboard);
ComponentModel inventory_model(const Onboard& onboard);
ComponentModel arm_planner_model(const Onboard& onboard);

// The `start` of a component that is made from the `Onboard` alone.
template <typename Kind>
std::function<std::unique_ptr<Component>()> starter(const Onboard& onboard) {
  return [onboard] { return std::make_unique<Kind>(onboard); };
}

// With a survey ahead, these two go all round.
constexpr std::array kSideDirections = {radians(120), radians(-120)};

// In metres, as events give it.
inline std::string place_in_words(const Vec2& place) { return fmt::format("{:.2f},{:.2f}", place.x(), place.y()); }

}  // namespace shadowline
