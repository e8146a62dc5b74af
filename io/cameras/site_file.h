#pragma once

#include "core/types/survey.h"
#include "io/text/document.h"

namespace shadowline {

// docs/formats.md lists the keys. The lander stands at the map's origin.
Survey read_site_file(const fs::path& path);

// The `attitude` key of a site or scene, as map_from_lander.
Mat3 attitude_from_node(const Node& parent);

// Whether a view's name can be a folder's name as it is.
bool is_safe_name(const std::string& name);

}  // namespace shadowline
