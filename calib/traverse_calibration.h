#pragma once

#include <functional>

#include "core/types/calibration.h"

// The calibration of a traverse has the views of all stops, each placed by its stop's stated pose. It has a head only
// if all its stops with cameras share one, and that stands at the last of them.
namespace shadowline {

// Has `calibrate_survey` calibrate the stops of each head as one survey, and each stop of mission images on its own.
Calibration calibrate_traverse(const std::vector<Survey>& stops,
                               const std::function<Calibration(const Survey&)>& calibrate_survey);

// Like `apply_calibration`. The views of a new stop get the given head, if that is the head of their stop.
Calibration apply_to_traverse(const std::vector<Survey>& stops, const Calibration& given);

// Returns a warning if a calibrated camera is far from where its stop puts it, as when the file that it came from does
// not say where the stops stood.
std::optional<std::string> question_cameras(const std::vector<Survey>& stops, const Calibration& calibration);

// The calibration with each stop's cameras, and the head, moved by the `corrections` of the stops' poses.
Calibration corrected_calibration(Calibration calibration, const std::vector<Survey>& stops,
                                  const std::vector<Pose>& corrections);

}  // namespace shadowline
