#pragma once

#include "io/cameras/camera_file.h"

namespace shadowline {

// One eye of a site file: from the camera's own numbers, from its `file`, or from the file that `stereo` names. The
// lens's size is empty if none of them gives it.
StatedCamera read_site_camera(const Node& site, int eye);

// The eye's entry under `cameras`. With `stereo` it may be left out, and is then empty.
Node camera_entry(const Node& site, int eye);

// For a lens that has no size yet. Fails or warns if its principal point suggests that it is for another size.
void take_size_from_frame(cv::Size size, const Node& site, int eye, Lens& lens);

}  // namespace shadowline
