#pragma once

#include "core/parallel.h"
#include "core/types/panorama.h"
#include "core/types/terrain.h"
#include "dem/radiometry.h"
#include "dem/view_source.h"

namespace shadowline {

Panorama build_panorama(const ViewSource& source, const Radiometry& radiometry, const Progress& progress = {});

// The matched points within `radius` of the vehicle along x and y, thinned evenly to at most about `most`.
std::vector<ColouredPoint> build_point_cloud(const ViewSource& source, const Radiometry& radiometry, double radius,
                                             double most);

}  // namespace shadowline
