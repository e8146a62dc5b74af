#pragma once

#include "io/labels/label.h"

namespace shadowline {

// A frame that a label defines, such as ROVER_NAV_FRAME within SITE_FRAME.
struct CoordinateSpace {
  std::string name;
  std::string reference;
  // Together they take points from this frame to the reference.
  std::optional<Mat3> rotation;
  std::optional<Vec3> origin;
};

// From a quaternion with the scalar first. One that is not of unit length, such as zeros, means none.
std::optional<Mat3> rotation_from_quaternion(const std::vector<double>& quaternion);

// Follows the frames from the camera model's to the vehicle's and on to the site's, and sets the label's
// `vehicle_from_model`, `attitude` and `position` as far as they lead. Of two frames with one name, the first counts.
void place_vehicle(std::vector<CoordinateSpace> spaces, Label& label);

}  // namespace shadowline
