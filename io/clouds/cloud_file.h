#pragma once

#include "core/types/terrain.h"
#include "io/files.h"

namespace shadowline {

// The points of a PLY, PCD or LAS file, which is told by its content. Those that are not finite or lie at the sensor's
// origin are no returns, and are left out. Throws `InputError` if none remain, or if they cannot be metres from a
// vehicle.
std::vector<Vec3> read_cloud(const fs::path& path);

// LAS 1.4, to the millimetre. `wkt` is the coordinate system, if there is one, and `height_origin` is added to each z.
void write_las(const fs::path& path, const std::vector<ColouredPoint>& points, const std::string& wkt,
               double height_origin);

}  // namespace shadowline
