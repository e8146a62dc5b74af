#pragma once

#include "core/types/panorama.h"
#include "io/files.h"

namespace shadowline {

// The JSON file that says which direction each pixel of a panorama shows.
void write_panorama_geometry(const fs::path& path, const Panorama& panorama);

// The panorama without its image.
Panorama read_panorama_geometry(const fs::path& path);

}  // namespace shadowline
