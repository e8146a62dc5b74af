#pragma once

#include "io/labels/label.h"

namespace shadowline {

// One eye's image, whose label has a usable camera model.
struct EyeImage {
  // For a frame that was joined from tiles, the first one's.
  Label label;
  FrameFile frame;
  // `kLeft` or `kRight`.
  int eye = kLeft;
  // In the rover's frame: x forward, y right, z down.
  Camera camera;
  // Of the middle of the frame, in the same axes.
  Vec3 direction = Vec3::UnitX();
  // The largest angle from there within the frame.
  double half_field = 0;

  // Sets the camera, and what follows from it.
  void set_camera(const Camera& in_rover);
};

// Throws `InputError` with the reason if the image cannot be one eye of a pair.
EyeImage eye_image_from_label(Label label);

// Whether the rover stood in one place for both.
bool same_rover_position(const Label& a, const Label& b);
// Zero unless both give their clock.
double seconds_between(const Label& a, const Label& b);

}  // namespace shadowline
