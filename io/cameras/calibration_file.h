#pragma once

#include "io/text/json.h"

namespace shadowline {

// One camera of a view: `rotation`, `center` and `lens`.
Json placed_camera_json(const Camera& camera);

Json to_json(const Calibration& calibration);

// Only `views` is needed. A view without a lens gets one of empty size.
Calibration read_calibration(const fs::path& path);
// The same for the content of the file at `path`, which is only named in errors.
Calibration calibration_from_json(const Json& json, const fs::path& path);

}  // namespace shadowline
