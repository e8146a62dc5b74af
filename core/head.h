#pragma once

#include <array>

#include "core/geometry.h"

namespace shadowline {

// Everything that comes once for each eye is an array with these indices.
constexpr int kLeft = 0;
constexpr int kRight = 1;
constexpr std::array<const char*, 2> kEyeNames = {"left", "right"};

// A pan-tilt stereo head. The pan axis is the lander's z axis. The head frame has its origin on the tilt axis and
// the lander's axes at pan = tilt = 0.
struct Head {
  Pose map_from_lander;
  // At pan 0 the tilt axis passes through (tilt_axis_offset, 0, height), along y turned about x by tilt_axis_lean.
  double height = 0;
  double tilt_axis_offset = 0;
  double tilt_axis_lean = 0;
  Pose head_from_left;
  Pose left_from_right;

  Vec3 tilt_axis() const { return {0, std::cos(tilt_axis_lean), std::sin(tilt_axis_lean)}; }
  Pose lander_from_head(double pan, double tilt) const;
  std::array<Pose, 2> map_from_cameras(double pan, double tilt) const;
};

// The rotation of a camera that looks along the head's x axis with its rows level.
Mat3 head_from_level_camera();

// Two cameras `baseline` apart, each turned inward by `toe_in`: the right one in the left one's frame.
Pose drawn_rig(double baseline, double toe_in);

// Whether the second camera is above or below the first, more than beside it.
inline bool is_vertical(const Pose& left_from_right) {
  return std::abs(left_from_right.translation.y()) > std::abs(left_from_right.translation.x());
}

// Mounts a rig with its midpoint at `offset`, its mean view straight ahead, and its baseline along the tilt axis, or
// its rows if the cameras are not side by side. `roll` then turns it about that view, clockwise as seen from behind.
Head drawn_head(const Pose& left_from_right, double height, const Vec3& offset, const Pose& map_from_lander,
                double roll = 0);

}  // namespace shadowline
