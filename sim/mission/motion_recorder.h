#pragma once

#include "sim/mission/simulated_hardware.h"

namespace shadowline {

// Samples a mission's true motion at equal steps of time. It halves their number whenever there are too many, which
// bounds its memory.
class MotionRecorder {
 public:
  // Keeps a reference to the hardware, which has not moved yet.
  MotionRecorder(const SimulatedHardware& hardware, const MissionSite& site, const RoverSystem& system);

  // Takes a sample if one is due.
  void update(double time);
  // With a last sample.
  Recording finish(double time);

 private:
  void sample(double time);

  const SimulatedHardware& hardware_;
  Recording recording_;
  double start_height_;
  // In seconds. An arm's motion of a few seconds still looks smooth.
  double step_ = 0.25;
};

}  // namespace shadowline
