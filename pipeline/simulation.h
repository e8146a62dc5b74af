#pragma once

#include "io/files.h"
#include "sim/site.h"

namespace shadowline {

struct SceneFile {
  Scene scene;
  // Of the true DEM, which reaches the terrain's radius.
  double truth_cell = 0.02;
};

SceneFile read_scene(const fs::path& path);

// Renders a site into a folder: site.yaml, views.csv, images/ and truth/. A folder that holds the same site is left
// as it is, and one that holds another's files is refused.
void write_simulated_site(const fs::path& scene_file, std::uint64_t seed, const fs::path& folder);

}  // namespace shadowline
