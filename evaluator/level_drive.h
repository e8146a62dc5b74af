#pragma once

#include <functional>
#include <vector>

#include "core/types/plan.h"
#include "evaluator/vehicle.h"

// What driving takes on a plane of the nominal soil: the yardstick for a run's slip, and the planner's prices.
namespace shadowline {

// Rises along x at `slope`, in radians.
class PlaneGround : public Ground {
 public:
  explicit PlaneGround(double slope = 0) : gradient_(std::tan(slope)) {}
  double height(const Vec2& place) const override { return gradient_ * place.x(); }

 private:
  double gradient_;
};

// What the wheels go through, as running means: a moment's slip on a pebble is no risk.
struct WheelStrain {
  double slip = 0;
  // In radians.
  double slip_angle = 0;
  // In metres, at this very step.
  double sinkage = 0;

  void add(const StepReport& report);
};

// After each step of these commands on level ground.
std::vector<WheelStrain> strain_on_level(const Rover& rover, const Soil& soil, const std::vector<DriveCommand>& given);

// The same when it has driven straight for long enough to follow its own ruts, up a slope in radians.
WheelStrain strain_going_straight(const Rover& rover, const Soil& soil, double slope = 0);

// How many times as long a metre takes up a slope, in radians, as on the level. Each call simulates a drive.
std::function<double(double)> climbing_time(const Rover& rover, const Soil& soil);

}  // namespace shadowline
