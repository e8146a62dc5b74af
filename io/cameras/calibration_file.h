#pragma once

#include "io/json.h"

namespace shadowline {

Json to_json(const Calibration& calibration);

// Only `views` is needed. A view without a lens gets one of empty size.
Calibration read_calibration(const fs::path& path);

}  // namespace shadowline
