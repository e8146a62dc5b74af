#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "core/types/evaluation.h"
#include "evaluator/force_balance.h"
#include "evaluator/stance.h"

namespace shadowline {

// How far the left and the right wheels' rims must roll for an arc on firm level ground, in metres. Skid steering drags
// the wheels sideways, so the sides must differ as if the track were wider. For a rover with steered wheels they
// are of two wheels that would stand as far to each side as its furthest one is from its centre.
Vec2 rim_travel(const Rover& rover, double delta_position, double delta_heading);

// What the wheels went through in one step.
struct StepReport {
  // The mean slip ratio, weighted by load and rim speed. It is taken against the same rims on firm ground, because the
  // scrub that any skid-steered turn needs is no sign of getting stuck.
  double slip = 0;
  // The mean angle between a wheel's plane and its motion, weighted by load, in radians.
  double slip_angle = 0;
  // Of the deepest wheel, in metres.
  double sinkage = 0;
  // Done by the wheels, in joules.
  double work = 0;
  // Whether the motion is one at which the forces balance.
  bool balanced = false;
};

// A rover at a crawl: at each step the soil's forces balance the weight, and that balance sets the motion.
class Vehicle {
 public:
  // Keeps references to the ground, the rover and the soil.
  Vehicle(const Ground& ground, const Rover& rover, const Soil& soil, const Pose2& start);

  // The longest step of the fastest rim that still follows the ground's shape, in metres.
  static double step_length(const Rover& rover) { return rover.wheel_radius / kStepsPerWheelRadius; }
  // A whole number, of 1 or more. It is a double so that an absurd command cannot overflow it.
  static double count_steps(const Rover& rover, const Vec2& travel) {
    return std::max(std::ceil(travel.lpNorm<Eigen::Infinity>() / step_length(rover)), 1.0);
  }
  // Rolls the left and right rims by `travel`, each at most `step_length`. Does nothing after a mishap.
  StepReport step(const Vec2& travel);
  // For a mishap that the wheels do not feel. An earlier one stays.
  void stop_for(Mishap mishap) { mishap_ = mishap_ == Mishap::kNone ? mishap : mishap_; }

  const Pose2& pose() const { return pose_; }
  const Stance& stance() const { return stance_; }
  Mishap mishap() const { return mishap_; }

 private:
  // About two steps between the places where `settle` samples the ground under a rim. More only cost time.
  static constexpr double kStepsPerWheelRadius = 10;

  // What the first wheel to cross a square of ground left there.
  struct Rut {
    std::size_t wheel = 0;
    double depth = 0;
  };

  // The parts of `step`, in their order.
  void set_rim_speeds(const Vec2& rim_speeds);
  void steer_wheels();
  void load_wheel(std::size_t index);
  void limit_runaway();
  StepReport measure_step(double length) const;
  void update_wheel_slips();
  void advance(double length);
  void rest_on_ground();

  const Ground& ground_;
  const Rover& rover_;
  const Soil& soil_;
  double radius_;
  double effective_track_;
  Pose2 pose_;
  Stance stance_;
  Mishap mishap_ = Mishap::kNone;
  std::vector<LoadedWheel> wheels_;
  // As `settle` takes it.
  std::vector<double> steering_;
  // Left and right, as shares of the faster one.
  Vec2 rim_speeds_ = Vec2::Zero();
  // The last step's motion, which is the first guess for the next.
  BodyTwist twist_ = BodyTwist::Zero();
  int runaway_steps_ = 0;
  // For squares as wide as a wheel.
  std::unordered_map<std::uint64_t, Rut> ruts_;
};

}  // namespace shadowline
