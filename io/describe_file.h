#pragma once

#include <nlohmann/json.hpp>

#include "io/files.h"

namespace shadowline {

// What an image, a label, a camera file or a site file holds, as `shadowline inspect --json` prints it. Throws
// `InputError` for any other file.
nlohmann::ordered_json describe_file(const fs::path& file);

}  // namespace shadowline
