#pragma once

#include "calib/adjustment/bundle.h"

namespace shadowline {

// Adds a warning for each sign that the input or the camera model is wrong, and throws `NoAnswer` if the calibration
// cannot be used at all.
void check_calibration(const Bundle& bundle, bool converged, Calibration& result);

}  // namespace shadowline
