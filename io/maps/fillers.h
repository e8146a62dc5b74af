#pragma once

#include <opencv2/core.hpp>
#include <vector>

namespace shadowline {

// A value that stands for "no height" in a DEM that does not declare it.
struct Filler {
  float value = 0;
  int cells = 0;
};

// Finds the fillers among a DEM's stored numbers by the cliffs around them, and sets their cells to NaN. One step of
// the numbers is `metres_per_step`, and a cell is `cell` metres wide.
std::vector<Filler> remove_fillers(cv::Mat1f& stored, double metres_per_step, double cell);

}  // namespace shadowline
