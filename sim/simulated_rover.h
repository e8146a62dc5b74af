#pragma once

#include "core/statistics.h"
#include "robot/navigation/hardware.h"
#include "sim/rover_view.h"
#include "sim/simulated_chassis.h"
#include "sim/world.h"

namespace shadowline {

// The evaluator's rover and the simulator's cameras, as hardware. The seed draws the start, the soil, the wheels'
// slip, the errors of the head's calibration and of its encoders, and the sensor's noise.
class SimulatedRover : public Hardware {
 public:
  // Keeps references to the world, the head and the rover.
  SimulatedRover(const World& world, const StereoHead& head, const Rover& rover, const Soil& soil, const Pose2& start,
                 Faults faults, std::uint64_t seed);

  void point_head(const HeadAngles& angles) override;
  FramePair expose(const Shot& shot) override;
  void drive(const DriveCommand& command) override;
  bool raise_cab(double height) override;

  // The truth, at the start and after each move.
  const std::vector<Pose2>& track() const { return track_; }
  Mishap mishap() const { return chassis_.mishap(); }
  // Where it first met something past its limits.
  const std::optional<Vec2>& collision() const { return chassis_.collision(); }

 private:
  Pose map_from_camera(int eye) const;
  bool in_blind_spot() const;

  const World& world_;
  const StereoHead& head_;
  const Rover& rover_;
  std::vector<Faults::Patch> blind_spots_;
  SimulatedChassis chassis_;
  // Apart from the chassis's, so that the same seed meets the same slip whether or not pictures are taken.
  Random camera_random_;
  std::vector<RoverCamera> cameras_;
  // How the head differs from its calibration, in radians.
  HeadAngles zero_error_;
  double vergence_error_ = 0;
  // The true ones, with the encoders' errors.
  HeadAngles angles_;
  double lift_ = 0;
  // Whether the cameras hold the scene as it now is.
  bool rendered_ = false;
  std::vector<Pose2> track_;
};

}  // namespace shadowline
