#pragma once

#include "io/files.h"

namespace shadowline {

// The folder that Shadowline is installed in, found from the place of its library and not of the running program.
fs::path installation_folder();

// The folder of presets and web files in the installation.
fs::path data_folder();

// The file for a preset's name in a folder of `data_folder`, or `name` itself if that is a file.
fs::path preset_or_file(const std::string& folder, const std::string& name, const std::string& extension = ".yaml");

}  // namespace shadowline
