#include "io/text/json.h"

#include "core/error.h"
#include "core/limits.h"

namespace shadowline {
namespace {

// The library's message without the "[json.exception...]" at its start.
std::string json_complaint(const Json::exception& error) {
  const std::string what = error.what();
  return what.substr(what.find(']') + 1);
}

struct JsonExtent {
  int depth = 0;
  std::int64_t values = 1;
};

// Measured on the text, so that nothing is allocated for a file that is over a limit.
JsonExtent extent_of(const std::string& text) {
  JsonExtent extent;
  int depth = 0;
  bool quoted = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    if (quoted && letter == '\\') ++at;
    if (letter == '"') quoted = !quoted;
    if (quoted) continue;
    const bool opens = letter == '[' || letter == '{';
    if (opens) extent.depth = std::max(extent.depth, ++depth);
    if (letter == ']' || letter == '}') --depth;
    if (opens || letter == ',') ++extent.values;
  }
  return extent;
}

}  // namespace

Json parse_json(const std::string& text, const fs::path& file) {
  if (extent_of(text).depth > limits::kNesting) {
    throw InputError("{}: nested over {} deep", file.string(), limits::kNesting);
  }
  try {
    return Json::parse(text);
  } catch (const Json::exception& error) {
    // The message quotes the last token, which can be most of the file.
    constexpr std::size_t kLongestComplaint = 200;
    throw InputError("{}: not valid JSON, so perhaps cut off:{}", file.string(),
                     json_complaint(error).substr(0, kLongestComplaint));
  }
}

Json read_foreign_json(const fs::path& path) {
  const std::string text = read_text(path);
  if (const std::int64_t values = extent_of(text).values; values > limits::kDocumentNodes) {
    throw InputError("{}: it has {} values, and the limit is {}; simplify it or split it", path.string(), values,
                     limits::kDocumentNodes);
  }
  return parse_json(text, path);
}

Json read_json(const fs::path& path) {
  Json json = parse_json(read_text(path), path);
  if (!json.is_object()) throw InputError("{}: expected a JSON object, in {{ }}", path.string());
  if (json.contains("format") && json["format"] > kFileFormat) {
    throw InputError("{}: format {} is newer than this program, which reads {}; update Shadowline", path.string(),
                     json["format"].dump(), kFileFormat);
  }
  return json;
}

void write_json(const fs::path& path, Json content) {
  content["format"] = kFileFormat;
  write_bytes(path, content.dump(/*indent=*/1, ' ', /*ensure_ascii=*/false, Json::error_handler_t::replace) + "\n");
}

void reading_json(const fs::path& file, const std::function<void()>& read) {
  try {
    read();
  } catch (const Json::exception& error) {
    throw InputError("{}:{}; docs/formats.md lists the keys", file.string(), json_complaint(error));
  } catch (const std::invalid_argument& error) {
    throw InputError("{}: {}", file.string(), error.what());
  }
}

Json to_json(const Vec3& vector) { return {vector.x(), vector.y(), vector.z()}; }

Json to_json(const Mat3& rotation) {
  return {to_json(Vec3(rotation.row(0))), to_json(Vec3(rotation.row(1))), to_json(Vec3(rotation.row(2)))};
}

Json to_json(const Pose& pose) { return {{"rotation", to_json(pose.rotation)}, {"center", to_json(pose.translation)}}; }

Json to_json(const Lens& lens) {
  return {{"model", lens.model_name()},
          {"size", {lens.size.width, lens.size.height}},
          {"fx", lens.fx},
          {"fy", lens.fy},
          {"cx", lens.cx},
          {"cy", lens.cy},
          {"shear", lens.shear},
          {"distortion", lens.distortion},
          {"optical_axis", to_json(lens.optical_axis)},
          {"linearity", lens.linearity}};
}

Json to_json(const Head& head) {
  Json json = {
      {"map_from_lander", to_json(head.map_from_lander.rotation)},
      {"pan_axis", {{"point", {0, 0, 0}}, {"direction", {0, 0, 1}}}},
      {"tilt_axis", {{"point", {head.tilt_axis_offset, 0, head.height}}, {"direction", to_json(head.tilt_axis())}}},
      {"head_from_left", to_json(head.head_from_left)},
      {"left_from_right", to_json(head.left_from_right)}};
  set_origin(json, "lander_origin", head.map_from_lander.translation);
  return json;
}

Vec3 vector_from_json(const Json& json) {
  return {json.at(0).get<double>(), json.at(1).get<double>(), json.at(2).get<double>()};
}

cv::Size size_from_json(const Json& json) { return {json.at(0).get<int>(), json.at(1).get<int>()}; }

void set_origin(Json& parent, const char* key, const Vec3& origin) {
  if (origin != Vec3::Zero()) parent[key] = to_json(origin);
}

Vec3 origin_from_json(const Json& parent, const char* key) {
  if (!parent.contains(key)) return Vec3::Zero();
  return vector_from_json(parent[key]);
}

Mat3 rotation_from_json(const Json& json) {
  // Bounds on |R Rᵀ - I|. A rotation typed with three decimals stays within the first. One that we wrote stays within
  // the second, and keeps every bit.
  constexpr double kMostSkew = 5e-3;
  constexpr double kRoundingSkew = 1e-12;
  Mat3 matrix;
  for (int row = 0; row < 3; ++row) matrix.row(row) = vector_from_json(json.at(row));
  const double skew = (matrix * matrix.transpose() - Mat3::Identity()).norm();
  if (!(skew < kMostSkew) || matrix.determinant() < 0) {
    throw std::invalid_argument(json.dump() + " is not a rotation: its rows must be orthonormal and right-handed");
  }
  return skew < kRoundingSkew ? matrix : nearest_rotation(matrix);
}

Pose pose_from_json(const Json& json) {
  return {rotation_from_json(json.at("rotation")), vector_from_json(json.at("center"))};
}

Lens lens_from_json(const Json& json) {
  const auto* model = std::find(kLensModelNames.begin(), kLensModelNames.end(), json.at("model").get<std::string>());
  if (model == kLensModelNames.end()) throw std::invalid_argument("unknown lens model " + json.at("model").dump());
  return {.model = static_cast<LensModel>(model - kLensModelNames.begin()),
          .size = size_from_json(json.at("size")),
          .fx = json.at("fx"),
          .fy = json.at("fy"),
          .cx = json.at("cx"),
          .cy = json.at("cy"),
          .shear = json.at("shear"),
          .distortion = json.at("distortion"),
          .optical_axis = vector_from_json(json.at("optical_axis")),
          .linearity = json.at("linearity")};
}

Head head_from_json(const Json& json) {
  const Vec3 point = vector_from_json(json.at("tilt_axis").at("point"));
  const Vec3 direction = vector_from_json(json.at("tilt_axis").at("direction"));
  return {.map_from_lander = {rotation_from_json(json.at("map_from_lander")), origin_from_json(json, "lander_origin")},
          .height = point.z(),
          .tilt_axis_offset = point.x(),
          .tilt_axis_lean = std::atan2(direction.z(), direction.y()),
          .head_from_left = pose_from_json(json.at("head_from_left")),
          .left_from_right = pose_from_json(json.at("left_from_right"))};
}

}  // namespace shadowline
