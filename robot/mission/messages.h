#pragma once

#include <memory>
#include <variant>

#include "core/types/frame.h"
#include "core/types/objects.h"
#include "core/types/plan.h"
#include "core/types/supervision.h"
#include "core/view_source.h"
#include "robot/mission/hardware.h"
#include "robot/mission/mapping/rover_map.h"

// What goes through ports. A stop's frame is level, with its origin and its heading the rover's.
namespace shadowline {

// How something that a component was asked to do has ended.
struct TaskOutcome {
  bool is_success = false;
  std::string event;
  std::string detail;
};

// What the head is to photograph, in the frame of the stop.
struct Look {
  // In radians from the rover's heading. The head surveys the ground around each.
  std::vector<double> directions;
  // Instead, one narrow view of this point at full resolution.
  std::optional<Vec3> close_up;
  // Or instead, a whole frame at each of these angles, for calibration.
  std::vector<HeadAngles> panorama;
};

// So many pixels each way are read out as one in a panorama. Finer frames calibrate no better, and take longer.
constexpr int kPanoramaBinning = 3;

// The circumstances of a look.
struct Exposure {
  Look look;
  WheelOdometry odometry;
  Inclination inclination;
};

struct Photographs {
  Exposure exposure;
  std::vector<FramePair> frames;
  // In the frame of the stop.
  std::vector<StereoCameras> cameras;

  // As matching and calibration take it.
  std::array<Frame, 2> pair(std::size_t index) const;
};

struct MatchedViews {
  Exposure exposure;
  // In the frame of the stop. It lacks the pairs that did not match.
  ViewSource source;
  // Of a close-up, rectified.
  cv::Mat right_picture;
};

// Something with an object's colour and size, which has not turned out to be anything else.
struct KnownObject {
  PlacedObject placed;
  // If not, only its position means anything, and that is rough.
  bool is_found = false;
  // If so, `placed` is where it was before the arm took it.
  bool is_carried_off = false;
  // Whether the rover has tried to inspect it from where it now stands.
  bool is_inspected_here = false;
};

struct KnownObjects {
  std::vector<KnownObject> objects;
  // The `RoverMap::looks` of the map that they are placed on.
  int looks = 0;
  // Whether a close-up is under way, for which the rover must stand.
  bool is_busy = false;

  // Null if it has not been found.
  const KnownObject* found(const std::string& name) const;
};

// The objects that the arm has moved.
struct Cargo {
  struct Item {
    enum class Place { kGripper, kRover, kSetDown };
    Place place = Place::kGripper;
    // The frame is the tool's, the rover's, or that of the stop with this index.
    Pose frame_from_object;
    std::size_t stop = 0;
  };
  std::map<std::string, Item> items;

  // Empty if the gripper is.
  std::string held() const;
};

// Where the rover is to go.
struct DriveGoal {
  Vec2 place = Vec2::Zero();
  std::optional<double> heading;
  // In metres. Without it, the global planner's setting counts.
  std::optional<double> tolerance;
  // If so, the rover is to face the place from this many metres.
  std::optional<double> standoff;
  // And not to stand near this place, from which the arm or the cameras have failed.
  std::optional<Vec2> failed_parking;
  // And if it can, not at either end of this direction. Zero if all sides are as good.
  Vec2 long_axis = Vec2::Zero();
};

struct GlobalRoute {
  // From the rover to where it is to stand. They may lie on unknown ground.
  std::vector<Vec2> places;
  // With its tolerance.
  DriveGoal goal;
  // The `RoverMap::looks` of the map that it was planned on.
  int looks = 0;
};

// What the local planner tells the global one.
struct RouteReport {
  // Set if the route is over.
  std::optional<TaskOutcome> ending;
  // Otherwise, a place on it that the local planner will not enter.
  Vec2 refused = Vec2::Zero();
};

// A point turn and then a straight drive, as the wheels are to count them.
struct WheelMove {
  Motion motion;
  // It holds only while the odometry's travel is this.
  double travel = 0;
};

// Numbers are in the units of files.
using Message =
    std::variant<double, std::string, std::vector<std::string>, std::vector<Vec2>, TaskOutcome, Look, WheelOdometry,
                 Inclination, WheelSpeeds, WheelMove, DriveGoal, GlobalRoute, RouteReport, JointValues, Pose, Cargo,
                 KnownObjects, std::shared_ptr<const Photographs>, std::shared_ptr<const MatchedViews>,
                 std::shared_ptr<const RoverMap>, std::shared_ptr<const ArmTrajectory>>;
constexpr std::array<const char*, std::variant_size_v<Message>> kMessageTypeNames = {
    "number",      "name",   "names",   "places",      "outcome", "look",   "odometry",
    "inclination", "speeds", "move",    "goal",        "route",   "report", "joints",
    "pose",        "cargo",  "objects", "photographs", "views",   "map",    "trajectory"};

// An index into `Message`.
using MessageType = std::size_t;

template <typename Value>
MessageType message_type() {
  return Message(std::in_place_type<Value>).index();
}

// Empty unless the term is a plain number that could be a coordinate.
std::optional<double> number_in(const Term& term);

// The message that a file's value stands for. Throws `InputError` if it is none of this type. `port` is named then.
Message message_from_term(const Term& term, MessageType type, const std::string& port);

}  // namespace shadowline
