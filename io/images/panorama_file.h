#pragma once

#include "core/types/panorama.h"
#include "io/files.h"

namespace shadowline {

// The JSON file that says which direction each pixel of a panorama shows.
void write_panorama_geometry(const fs::path& path, const Panorama& panorama);

// What that file says of headings, in its own degrees.
struct PanoramaHeadings {
  double first_heading = 0;
  double pixels_per_degree = 1;
};
PanoramaHeadings read_panorama_headings(const fs::path& path);

}  // namespace shadowline
