#pragma once

#include <unordered_map>

#include "core/types/evaluation.h"
#include "evaluator/stance.h"
#include "evaluator/wheel.h"

namespace shadowline {

// How far the left and the right wheels' rims must roll for an arc on firm level ground. Skid steering drags the
// wheels sideways, so the sides must differ as if the track were wider.
Vec2 rim_travel(const Rover& rover, double delta_position, double delta_heading);

// The wheels' means over one step, weighted by load.
struct StepReport {
  // The slip is against the same rims on firm ground: what any skid-steered turn scrubs is no sign of getting stuck.
  double slip = 0, slip_angle = 0;
  // Of the deepest wheel.
  double sinkage = 0;
  // Done by the wheels, in joules.
  double work = 0;
};

// A skid-steered rover at a crawl: at each step the soil's forces balance the weight, and that balance sets the motion.
class Vehicle {
 public:
  // Keeps references to all three.
  Vehicle(const Ground& ground, const Rover& rover, const Soil& soil, const Pose2& start);

  // The longest step of the fastest rim that still follows the ground's shape.
  static double step_length(const Rover& rover) { return rover.wheel_radius / 10; }
  static double count_steps(const Rover& rover, const Vec2& travel) {
    return std::max(std::ceil(travel.lpNorm<Eigen::Infinity>() / step_length(rover)), 1.0);
  }
  // Rolls the left and right rims by at most `step_length`. Does nothing after a mishap.
  StepReport step(const Vec2& travel);

  const Pose2& pose() const { return pose_; }
  const Stance& stance() const { return stance_; }
  Mishap mishap() const { return mishap_; }

 private:
  struct Wheel {
    Footing footing;
    double rim_speed = 0, slip = 0;
    // In the rover's level frame: along the ground forward, along it to the left, and out of it.
    Mat3 axes;
  };
  struct Rut {
    std::size_t wheel = 0;
    double depth = 0;
  };

  void rest();
  Vec2 ground_velocity(std::size_t wheel, const Vec3& twist) const;
  // The net level force and moment, as shares of the weight. A twist is forward, left and turning speed at `radius`.
  Vec3 imbalance(const Vec3& twist) const;
  Vec3 balance(Vec3 twist) const;

  const Ground& ground_;
  const Rover& rover_;
  const Soil& soil_;
  double radius_, track_;
  Pose2 pose_;
  Stance stance_;
  Mishap mishap_ = Mishap::kNone;
  std::vector<Wheel> wheels_;
  Vec2 rims_ = Vec2::Zero();
  Vec3 twist_ = Vec3::Zero();
  int runaway_steps_ = 0;
  std::unordered_map<std::uint64_t, Rut> ruts_;
};

}  // namespace shadowline
