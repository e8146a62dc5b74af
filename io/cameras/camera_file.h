#pragma once

#include "core/lens.h"
#include "io/text/document.h"

namespace shadowline {

// In metres. A baseline outside these bounds is taken to be in another unit, such as millimetres.
constexpr double kShortestBaseline = 1e-3;
constexpr double kLongestBaseline = 10;

// A lens from an OpenCV, ROS or .cahvor file. The size is empty if the file does not give it.
Lens read_lens_file(const fs::path& path);

// A camera of a site file: the lens's numbers, or `file`.
Lens lens_from_node(const Node& camera);

struct StereoFile {
  std::array<Lens, 2> lenses;
  Pose left_from_right;
};

// Whether it is an OpenCV stereo calibration, which has two lenses and the pose between them.
bool is_stereo_document(const Node& document);
StereoFile stereo_from_document(const Node& document);

}  // namespace shadowline
