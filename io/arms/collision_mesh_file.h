#pragma once

#include "core/solid.h"
#include "io/files.h"

namespace shadowline {

// The triangles of an STL, COLLADA, OBJ or PLY file. A COLLADA file's unit is applied, and its up axis is not, as in
// ROS.
Triangles read_collision_mesh(const fs::path& path);

}  // namespace shadowline
