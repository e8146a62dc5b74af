#include "evaluator/level_drive.h"

#include <algorithm>

#include "core/call.h"

namespace shadowline {
namespace {

// A step's weight in the running means. They span ten steps, or a wheel's radius of driving.
constexpr double kStrainSmoothing = 0.1;
// In rover lengths: the last wheels are then in the first ones' ruts.
constexpr double kSettlingLengths = 2;
// A rover that stalls on a slope is taken to make this share of its way, so that the time stays finite.
constexpr double kLeastProgress = 0.1;

}  // namespace

void WheelStrain::add(const StepReport& report) {
  slip += kStrainSmoothing * (report.slip - slip);
  slip_angle += kStrainSmoothing * (report.slip_angle - slip_angle);
  sinkage = report.sinkage;
}

std::vector<WheelStrain> strain_on_level(const Rover& rover, const Soil& soil, const std::vector<DriveCommand>& given) {
  const PlaneGround level;
  Vehicle vehicle(level, rover, soil, {});
  std::vector<WheelStrain> strains;
  WheelStrain strain;
  for (const DriveCommand& command : given) {
    stop_if_cancelled();
    const Vec2 travel = rim_travel(rover, command.delta_position, command.delta_heading);
    const double steps = Vehicle::count_steps(rover, travel);
    for (int step = 0; step < steps; ++step) {
      strain.add(vehicle.step(travel / steps));
      strains.push_back(strain);
    }
  }
  return strains;
}

WheelStrain strain_going_straight(const Rover& rover, const Soil& soil, double slope) {
  const PlaneGround ground(slope);
  Vehicle vehicle(ground, rover, soil, {});
  const Vec2 travel = Vec2::Constant(kSettlingLengths * rover.length);
  const double steps = Vehicle::count_steps(rover, travel);
  WheelStrain strain;
  for (int step = 0; step < steps; ++step) strain.add(vehicle.step(travel / steps));
  if (vehicle.mishap() != Mishap::kNone) strain.slip = 1;
  return strain;
}

std::function<double(double)> climbing_time(const Rover& rover, const Soil& soil) {
  const auto progress = [rover, soil](double slope) {
    return std::max(1 - strain_going_straight(rover, soil, slope).slip, kLeastProgress);
  };
  return [progress, on_level = progress(0)](double slope) { return std::max(on_level / progress(slope), 1.0); };
}

}  // namespace shadowline
