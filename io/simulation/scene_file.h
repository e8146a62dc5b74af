#pragma once

#include "core/types/mission_site.h"
#include "core/types/survey.h"
#include "io/files.h"
#include "io/text/document.h"

namespace shadowline {

struct SceneFile {
  Scene scene;
  // Of the true DEM, which reaches the terrain's radius.
  double truth_cell = 0.02;
};

SceneFile read_scene(const fs::path& path);
MissionScene read_mission_scene(const fs::path& path);
// What is not stated stays as it is.
void read_lens_error(const Node& stated, LensError& error);

// The site file and the table of views that describe a simulated survey, as its operator would write them.
std::string site_file_text(const Scene& scene, const Survey& survey);
std::string views_table_text(const Survey& survey);

}  // namespace shadowline
