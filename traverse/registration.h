#pragma once

#include "traverse/range_bias.h"
#include "traverse/stop_model.h"

namespace shadowline {

// Where one stop is in another's frame, and how well that is known.
struct Registration {
  Pose a_from_b;
  // Of a step of that pose, as in pose_equations.h. It is singular if the stops leave some direction open.
  Mat6 information = Mat6::Zero();
  int surface_pairs = 0;
  int image_pairs = 0;
  // The pose is that for range biases of zero.
  BiasEvidence bias;
};

// Registers by the surfaces, and by the pictures where those match. Without a `guess`, as for stops without odometry,
// the images' features give one. Empty unless the stops plainly show the same ground.
std::optional<Registration> register_stops(const StopModel& a, const StopModel& b, const std::optional<Pose>& guess);

}  // namespace shadowline
