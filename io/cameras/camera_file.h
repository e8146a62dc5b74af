#pragma once

#include "core/lens.h"
#include "io/text/document.h"

namespace shadowline {

// A lens from an OpenCV, ROS or .cahvor file. The size is empty if the file does not give it.
Lens read_lens_file(const fs::path& path);

// A camera of a site file: the lens's numbers, or `file`.
Lens lens_from_node(const Node& camera);

struct StereoFile {
  std::array<Lens, 2> lenses;
  Pose left_from_right;
};

bool is_stereo_document(const Node& document);
StereoFile stereo_from_document(const Node& document);

}  // namespace shadowline
