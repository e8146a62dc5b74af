#pragma once

#include "core/types/survey.h"
#include "io/text/document.h"

namespace shadowline {

// What a site file says. docs/formats.md lists the keys.
struct SiteFile {
  // With the vehicle at the map's origin.
  Survey survey;
  // Where the vehicle stands if the site is a stop of a traverse.
  std::optional<Vec3> position;
  bool has_attitude = false;
  // What the views' `stop` counts; empty if they name no stops.
  std::vector<std::string> stop_names;
};

SiteFile read_site(const fs::path& path);
// Only its survey.
Survey read_site_file(const fs::path& path);

// The `attitude` key of a site or scene, as map_from_lander.
Mat3 attitude_from_node(const Node& parent);

// Whether a view's name can be a folder's name as it is.
bool is_safe_name(const std::string& name);

}  // namespace shadowline
