#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/solid.h"

// A serial arm on a rover. Its rigid bodies are counted from 0, which is the rover; joint i moves body i + 1.
namespace shadowline {

// For each joint, in radians, or in metres for one that slides.
using JointValues = Eigen::VectorXd;
using JointPath = std::vector<JointValues>;

struct ArmJoint {
  std::string name;
  bool slides = false;
  // With the joint at zero.
  Pose parent_from_child;
  // A unit vector in the child's frame.
  Vec3 axis = Vec3::UnitZ();
  // In the units of `JointValues`, and seconds.
  double lower = 0;
  double upper = 0;
  double velocity = 0;
  double acceleration = 0;

  // What files and flags have for one unit of its value: degrees, or metres.
  double file_unit() const { return slides ? 1 : degrees(1); }
  // A value as messages give it, with its unit.
  std::string text(double value) const;
};

// One collision shape.
struct ArmPart {
  // The `body` of what stands in the map.
  static constexpr int kInMap = -1;

  enum class Kind {
    // Of the arm's description, or of its tool. These may overlap at a joint, whose limits keep them from harm.
    kLink,
    // A box that stands for a rover's body which the description does not have.
    kAssumedBody,
    // The object that the fingers are to close on.
    kToBeGrasped,
    kOther
  };

  std::string name;
  int body = 0;
  // In its body's frame.
  Triangles surface;
  Kind kind = Kind::kOther;
};

// Two fingers that close along the tool's y axis, with their tips at its origin. The defaults suit an arm of a metre.
struct Gripper {
  // In metres, and newtons for each finger.
  double opening = 0.12;
  double finger_length = 0.05;
  double force = 50;
  // If not, the arm is taken to have fingers only when it is to grasp.
  bool is_stated = false;
};

struct Arm {
  std::string name;
  std::vector<ArmJoint> joints;
  std::vector<ArmPart> parts;
  Pose last_from_tool;
  Gripper gripper;
  // In metres: what its parts keep free around them.
  double clearance = 0;
  // Taught by the operator.
  std::map<std::string, JointValues> poses;
  std::map<std::string, JointPath> trajectories;

  int last_body() const { return static_cast<int>(joints.size()); }
  // In metres, from the first joint to the tool with every link in line.
  double length() const;
  // Empty if the values are one for each joint and within the limits. Else it says what is wrong.
  std::string fault_of(const JointValues& values) const;
  // From the units of files. `fault_of` tells whether there are too many or too few.
  JointValues from_file_units(const std::vector<double>& values) const;
  std::vector<double> to_file_units(const JointValues& values) const;
};

// A motion in time, as it is sent to the joints.
struct ArmTrajectory {
  // In seconds, between two rows. The first row is at zero.
  static constexpr double kRowSeconds = 0.05;

  // A part of the motion, which starts and ends at rest.
  struct Phase {
    std::string name;
    std::size_t last_row = 0;
  };
  JointPath rows;
  std::vector<Phase> phases;
};

// How an object is picked up.
struct Grasp {
  // Spherical for a round object, and flat for a box.
  bool is_spherical = false;
  // In metres between the fingers, before they close and after; and in newtons for each finger.
  double opening = 0;
  double width = 0;
  double force = 0;
  // Where the fingers close. Each of these is as good as the first.
  std::vector<Pose> map_from_tools;
  // Whether any turn about the tool's z axis will do.
  bool is_spin_free = false;
};

// Whether the tool can be put on a piece of ground. The numbers are stored in the raster of `reach --reachable`.
enum Reachability : std::uint8_t { kUnmeasured = 0, kReachable = 1, kTooFar = 2, kPastJointLimit = 3, kObstructed = 4 };
constexpr std::array<std::string_view, 5> kReachabilityNames = {"not measured", "reachable", "too far",
                                                                "past a joint's limit", "something is in the way"};

}  // namespace shadowline
