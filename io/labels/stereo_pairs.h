#pragma once

#include "io/labels/label.h"

namespace shadowline {

// One eye's image, whose label has a usable camera model.
struct EyeImage {
  Label label;
  // `kLeft` or `kRight`.
  int eye = kLeft;
  // In the rover's frame: x forward, y right, z down.
  Camera camera;
  // Of the middle of the frame, in the same axes.
  Vec3 direction = Vec3::UnitX();
  // The largest angle from there within the frame.
  double half_field = 0;
};

// The left image and the right one.
using EyePair = std::array<const EyeImage*, 2>;

// Throws `InputError` with the reason if the image cannot be one eye of a pair.
EyeImage eye_image_from_label(Label label);

// Whether the rover stood in one place for both.
bool same_rover_position(const Label& a, const Label& b);

// Pairs the images by rover position, pointing and zoom. The pairs point into `images`, in the order of their left
// eyes. Adds a line to `left_over` for each image that has no partner.
std::vector<EyePair> find_stereo_pairs(const std::vector<EyeImage>& images, std::vector<std::string>& left_over);

}  // namespace shadowline
