#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/types/arm.h"
#include "core/types/evaluation.h"
#include "core/types/objects.h"
#include "core/types/terrain.h"

// What came of a supervised mission. Times are in simulated seconds from its start.
namespace shadowline {

struct MissionEvent {
  double time = 0;
  // Such as "missed_grasp".
  std::string kind;
  // The action or the component that it comes from.
  std::string source;
  std::string detail;
  // When the operator learns of it.
  double received = 0;
};

struct ActionRecord {
  std::string name;
  std::string arguments;
  // How many actions it is nested in.
  int depth = 0;
  double start = 0;
  double end = 0;
  // "done", "failed" or "cancelled".
  std::string result;
};

// A time during which a component ran.
struct ComponentRun {
  std::string component;
  double start = 0;
  double end = 0;
};

// All that a mission may wire up, at one time or another.
struct NetworkDiagram {
  struct Port {
    std::string name;
    std::string type;
    bool is_output = false;
  };
  struct Box {
    std::string name;
    // In cycles a second.
    double rate = 0;
    std::vector<Port> ports;
  };
  struct Line {
    // Each is "COMPONENT.PORT".
    std::string from;
    std::string to;
    // In messages.
    int buffer = 0;
  };
  std::vector<Box> components;
  std::vector<Line> wires;
};

// What the rover itself can tell.
struct Timeline {
  bool is_done = false;
  // Why not.
  std::string reason;
  // Whether an operator's goal took the place of the mission's steps. If so, it is that goal which is done or not.
  bool is_replaced = false;
  double time = 0;
  std::vector<ActionRecord> actions;
  std::vector<MissionEvent> events;
  std::vector<ComponentRun> runs;
};

// A log has no more, which bounds its size.
constexpr std::size_t kMostMapSnapshots = 24;

// The rover's map after one look.
struct MapSnapshot {
  double time = 0;
  // As in `CostMap`.
  cv::Mat1b zones;
};

// Where the rover stopped to look: as it then believed, and truly.
struct MissionStop {
  double time = 0;
  Pose2 estimated;
  Pose2 real;
};

// Where one of the mission's objects truly ends.
struct ObjectFate {
  // "ground", "gripper", "holder", "assembled", "dropped" or "absent".
  std::string state = "absent";
  Vec3 position = Vec3::Zero();
  // In metres from its slot, if it is assembled.
  double assembly_error = 0;
};

// What only the simulator knows.
struct MissionTruth {
  // What harmed the rover or an object, which ends the run; empty for nothing.
  std::string accident;
  // Where the rover met something past its limits.
  std::optional<Vec2> collision;
  Mishap mishap = Mishap::kNone;
  // A pose for every few centimetres driven.
  std::vector<Pose2> path;
  std::map<std::string, ObjectFate> objects;
};

// How the rover, its arm and the objects stand at one time.
struct Moment {
  double time = 0;
  Pose map_from_rover;
  // Empty without an arm.
  JointValues joints;
  std::vector<Pose> map_from_objects;
};

// What it takes to show a motion again.
struct Recording {
  std::optional<Arm> arm;
  // In the order of each moment's poses.
  std::vector<ObjectModel> objects;
  std::vector<Moment> moments;
};

struct MissionLog {
  std::uint64_t seed = 0;
  Timeline timeline;
  NetworkDiagram network;
  std::vector<MissionStop> track;
  // On the grid of the `dem`, which is the rover's last.
  std::vector<MapSnapshot> maps;
  Dem dem;
  MissionTruth truth;
  // Of the truth, with heights over the rover's start, as in the `dem`.
  Recording recording;
};

}  // namespace shadowline
