#pragma once

#include "calib/matching/view_store.h"
#include "core/parallel.h"
#include "core/types/calibration.h"

namespace shadowline {

struct CalibrationOptions {
  // Allows for lenses that are known only from a data sheet. Only for a head.
  bool loose_lenses = false;
};

// Calibrates the head and its lenses, or refines the labels, from the terrain alone. Throws `InputError` for swapped
// eyes or a reversed sign, and `NoAnswer` if the result cannot be trusted. The same input gives the same result.
Calibration calibrate(const Survey& survey, const FrameSource& source, const CalibrationOptions& options,
                      const Progress& progress = {});

}  // namespace shadowline
