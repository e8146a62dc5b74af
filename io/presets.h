#pragma once

#include "io/files.h"

namespace shadowline {

// The folder of presets and web files: share/shadowline beside or above the library.
fs::path data_folder();

// The file for a preset's name in a folder of `data_folder`, or `name` itself if that is a file.
fs::path preset_or_file(const std::string& folder, const std::string& name);

}  // namespace shadowline
