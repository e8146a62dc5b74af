#pragma once

#include "calib/adjustment/bundle.h"

namespace shadowline {

// For a head that had turning links before its outliers were removed. Wrong lenses can fit each pair by making all the
// links outliers, which leaves small residuals. Throws `NoAnswer` if that has happened.
void require_links_to_survive(const Bundle& bundle, const ModelFit& fit);

// Adds a warning for each sign that the input or the camera model is wrong, and throws `NoAnswer` if the calibration
// cannot be used at all.
void check_calibration(const Bundle& bundle, bool converged, Calibration& result);

}  // namespace shadowline
