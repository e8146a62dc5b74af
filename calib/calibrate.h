#pragma once

#include "calib/view_store.h"
#include "core/calibration.h"
#include "core/parallel.h"

namespace shadowline {

struct CalibrationOptions {
  // Also fits each eye's focal length and first radial coefficient. Only for a head.
  bool refine_lenses = false;
};

// Calibrates the head, or refines the labels, from the terrain alone. Throws `InputError` for swapped eyes or a
// reversed sign, and `NoAnswer` if the result cannot be trusted. The same input gives the same result.
Calibration calibrate(const Survey& survey, const FrameSource& source, const CalibrationOptions& options,
                      const Progress& progress = {});

// The cameras as the drawing or the labels state them, with the uncertainty that goes with that.
Calibration stated_calibration(const Survey& survey);

// Applies a given calibration to a survey: by view where it has the view, else through its head model.
Calibration apply_calibration(const Survey& survey, const Calibration& given);

}  // namespace shadowline
