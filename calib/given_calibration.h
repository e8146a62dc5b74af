#pragma once

#include "core/types/calibration.h"

// Calibrations that do not come from the terrain.
namespace shadowline {

// The cameras as the drawing or the labels state them, with the uncertainty that goes with that.
Calibration stated_calibration(const Survey& survey);

// Applies a given calibration to a survey: by view where it has the view, else through its head model. If the vehicle
// stands elsewhere in the map than when the calibration was made, the cameras move with it.
Calibration apply_calibration(const Survey& survey, const Calibration& given);

}  // namespace shadowline
