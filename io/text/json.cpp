#include "io/text/json.h"

#include "core/error.h"
#include "core/limits.h"

namespace shadowline {

Json parse_json(const std::string& text, const fs::path& file) {
  const auto limit_depth = [&](int depth, Json::parse_event_t, Json&) {
    if (depth > limits::kNesting) throw InputError("{}: nested over {} deep", file.string(), limits::kNesting);
    return true;
  };
  try {
    return Json::parse(text, limit_depth);
  } catch (const Json::exception& error) {
    const std::string what = error.what();
    throw InputError("{}: not valid JSON, so perhaps cut off:{}", file.string(), what.substr(what.find(']') + 1, 200));
  }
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
  write_bytes(path, content.dump(1, ' ', false, Json::error_handler_t::replace) + "\n");
}

void reading_json(const fs::path& file, const std::function<void()>& read) {
  try {
    read();
  } catch (const Json::exception& error) {
    const std::string what = error.what();
    throw InputError("{}:{}; docs/formats.md lists the keys", file.string(), what.substr(what.find(']') + 1));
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
  return {{"map_from_lander", to_json(head.map_from_lander.rotation)},
          {"pan_axis", {{"point", {0, 0, 0}}, {"direction", {0, 0, 1}}}},
          {"tilt_axis", {{"point", {head.tilt_axis_offset, 0, head.height}}, {"direction", to_json(head.tilt_axis())}}},
          {"head_from_left", to_json(head.head_from_left)},
          {"left_from_right", to_json(head.left_from_right)}};
}

Vec3 vector_from_json(const Json& json) {
  return {json.at(0).get<double>(), json.at(1).get<double>(), json.at(2).get<double>()};
}

Mat3 rotation_from_json(const Json& json) {
  Mat3 matrix;
  for (int row = 0; row < 3; ++row) matrix.row(row) = vector_from_json(json.at(row));
  const double skew = (matrix * matrix.transpose() - Mat3::Identity()).norm();
  if (!(skew < 5e-3) || matrix.determinant() < 0) {
    throw std::invalid_argument(json.dump() + " is not a rotation: its rows must be orthonormal and right-handed");
  }
  return skew < 1e-12 ? matrix : nearest_rotation(matrix);
}

Pose pose_from_json(const Json& json) {
  return {rotation_from_json(json.at("rotation")), vector_from_json(json.at("center"))};
}

Lens lens_from_json(const Json& json) {
  const auto* model = std::find(kLensModelNames.begin(), kLensModelNames.end(), json.at("model").get<std::string>());
  if (model == kLensModelNames.end()) throw std::invalid_argument("unknown lens model " + json.at("model").dump());
  return {static_cast<LensModel>(model - kLensModelNames.begin()),
          {json.at("size").at(0).get<int>(), json.at("size").at(1).get<int>()},
          json.at("fx"),
          json.at("fy"),
          json.at("cx"),
          json.at("cy"),
          json.at("shear"),
          json.at("distortion"),
          vector_from_json(json.at("optical_axis")),
          json.at("linearity")};
}

Head head_from_json(const Json& json) {
  const Vec3 point = vector_from_json(json.at("tilt_axis").at("point"));
  const Vec3 direction = vector_from_json(json.at("tilt_axis").at("direction"));
  return {{rotation_from_json(json.at("map_from_lander"))},
          point.z(),
          point.x(),
          std::atan2(direction.z(), direction.y()),
          pose_from_json(json.at("head_from_left")),
          pose_from_json(json.at("left_from_right"))};
}

}  // namespace shadowline
