#pragma once

#include "core/lens.h"
#include "core/types/fix.h"
#include "io/files.h"

namespace shadowline {

// Frames that the head took while it stood still.
struct MarkerShots {
  HeadAngles angles;
  MarkerFrames frames;

  // The pair in which no marker shines.
  std::array<cv::Mat, 2> dark() const { return {frames[0][0], frames[1][0]}; }
};

// Whether two readings of the head's encoders are the same but for rounding.
bool same_angles(const HeadAngles& first, const HeadAngles& second);

// Reads a CSV file with left, right, pan, tilt and lit, and the frames that it lists, for a rover with so many markers.
MarkerShots read_marker_shots(const fs::path& path, const std::array<Lens, 2>& lenses, int markers);

}  // namespace shadowline
