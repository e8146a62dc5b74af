#pragma once

#include "core/types/terrain.h"

namespace shadowline {

// The picture to drape over a mesh of this DEM: its ortho-image, or plain grey if it has none.
cv::Mat mesh_texture(const Dem& dem);

}  // namespace shadowline
