#pragma once

#include "core/types/calibration.h"

namespace shadowline {

// Every parameter is a change from the site file or the labels, so its prior is zero.
struct Parameter {
  // What it moves: both cameras together, or one against the other. Or else a lens's main parts (focal length,
  // principal point, first radial coefficient), or its finer ones.
  enum class Group { kPointing, kRig, kLens, kLensDetail };
  std::string name;
  Group group = Group::kPointing;
  CalibratedParameter::Unit unit = CalibratedParameter::Unit::kAngle;
  double prior_sigma = 0;
  // The site file vouches for it, so it ends up held. Its prior serves to check it against the images first.
  bool fixed = false;

  bool of_a_lens() const { return group == Group::kLens || group == Group::kLensDetail; }
};

}  // namespace shadowline
