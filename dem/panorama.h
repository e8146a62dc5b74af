#pragma once

#include "core/parallel.h"
#include "core/types/panorama.h"
#include "core/types/terrain.h"
#include "core/view_source.h"
#include "dem/radiometry.h"

namespace shadowline {

// Blends all left pictures into one, as seen from the mean of the cameras' places.
Panorama build_panorama(const ViewSource& source, const Radiometry& radiometry, const Progress& progress = {});

// Returns the matched points within `radius` metres of the vehicle along x and y, thinned evenly to at most about
// `most`.
std::vector<ColouredPoint> build_point_cloud(const ViewSource& source, const Radiometry& radiometry, double radius,
                                             double most);

}  // namespace shadowline
