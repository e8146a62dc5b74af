#pragma once

#include "calib/matching/view_store.h"
#include "calib/measure/links.h"
#include "core/parallel.h"

namespace shadowline {

// Everything that calibration takes from the images.
struct Measurements {
  // In the survey's order; a view that is rejected or shows no texture has no tracks.
  std::vector<MeasuredView> views;
  std::vector<Link> links;
  // The reason, by the view's index.
  std::map<int, std::string> rejected;
  std::vector<std::string> warnings;
};

// Matches each pair, and then each view's points in its neighbours. Throws `InputError` for swapped eyes or a reversed
// pan or tilt, and `NoAnswer` where textured frames contradict the site file in some other way.
Measurements measure_survey(const Survey& survey, const FrameSource& source, const Progress& progress);

}  // namespace shadowline
