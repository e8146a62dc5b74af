#pragma once

#include "core/types/calibration.h"

namespace shadowline {

// Every parameter is a change from the site file or the labels, so its prior's mean is zero.
struct Parameter {
  enum class Group {
    // It moves or turns a camera.
    kMechanics,
    // A lens's main parts: the focal length, the principal point and the first radial coefficient.
    kLens,
    // Its other parts.
    kLensDetail
  };

  std::string name;
  Group group = Group::kMechanics;
  CalibratedParameter::Unit unit = CalibratedParameter::Unit::kAngle;
  double prior_sigma = 0;
  // The site file vouches for it, so it ends up held. Its prior serves to check it against the images first.
  bool fixed = false;

  bool of_a_lens() const { return group != Group::kMechanics; }
};

}  // namespace shadowline
