#pragma once

#include <nlohmann/json.hpp>

#include "core/types/calibration.h"
#include "io/files.h"

namespace shadowline {

using Json = nlohmann::json;

constexpr int kFileFormat = 1;

// Any JSON, with nesting limited. Throws `InputError`.
Json parse_json(const std::string& text, const fs::path& file);
// A file from another program, held to the limit on a text file's values too.
Json read_foreign_json(const fs::path& path);
// One of our files: refused if its `format` is newer than ours.
Json read_json(const fs::path& path);
// Adds `format`.
void write_json(const fs::path& path, Json content);

// Runs `read`, and turns a missing key or a wrong type into an `InputError` that names the file.
void reading_json(const fs::path& file, const std::function<void()>& read);

Json to_json(const Vec3& vector);
// As a list of its rows.
Json to_json(const Mat3& rotation);
Json to_json(const Pose& pose);
Json to_json(const Lens& lens);
Json to_json(const Head& head);

// Call these within `reading_json`, which turns what they throw into a message for the user.
Vec3 vector_from_json(const Json& json);
cv::Size size_from_json(const Json& json);
Mat3 rotation_from_json(const Json& json);
Pose pose_from_json(const Json& json);
Lens lens_from_json(const Json& json);
Head head_from_json(const Json& json);

// A vehicle's place in the map. Most stand at the map's origin, and then the key is left out.
void set_origin(Json& parent, const char* key, const Vec3& origin);
Vec3 origin_from_json(const Json& parent, const char* key);

}  // namespace shadowline
