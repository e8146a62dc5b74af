#pragma once

#include <nlohmann/json.hpp>

#include "shadowline/mapping.h"

// Camera models for the Python package. Like the calls of tools.h these are not installed, and throw `api::Error`.
// A camera has the keys that calibration.json gives it: `rotation`, `center` and `lens`.
namespace shadowline {

// `left` and `right` for each view's name, calibrated and placed in the map.
nlohmann::json cameras_of_directory(const api::Path& directory, const api::Context& context);

// The list of cameras in a camera file or a mission image's label, in that file's own coordinate frame.
nlohmann::json cameras_of_file(const api::Path& file, const api::Context& context);

// From rows of x, y, z to rows of a pixel's column and row. Those are NaN behind the camera, and far outside its field.
api::Layer<double> project_points(const nlohmann::json& camera, const api::Layer<double>& points,
                                  const api::Context& context);

// From rows of a pixel's column and row to rows of six: its ray's origin and unit direction. NaN where it has no ray.
api::Layer<double> unproject_pixels(const nlohmann::json& camera, const api::Layer<double>& pixels,
                                    const api::Context& context);

}  // namespace shadowline
