// Ames Stereo Pipeline's pinhole files.
#include <fmt/format.h>

#include "io/cameras/camera_values.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// The lines without a key are the version, the kind of camera and the distortion's name. Old files have no such name.
LensModel tsai_lens_model(const Node& lines) {
  LensModel model = LensModel::kPinhole;
  for (const Node& line : lines.children) {
    const std::string word = upper(line.scalar);
    if (!line.key.empty() || word.starts_with("VERSION_") || word == "PINHOLE" || word == "NULL" || word == "TSAI") {
      continue;
    }
    if (word != "FISHEYE") {
      line.fail(fmt::format("\"{}\" cannot be read; make the lens a TSAI one with convert_pinhole_model", line.scalar));
    }
    model = LensModel::kFisheye;
  }
  return model;
}

// R turns the camera's axes into the world's. The three directions are the image's axes among the camera's.
Pose tsai_pose(CameraKeys& keys, const Node& lines) {
  Mat3 camera_from_image = Mat3::Identity();
  int axis = 0;
  for (const char* key : {"u_direction", "v_direction", "w_direction"}) {
    if (const Node* direction = keys.find({key})) {
      camera_from_image.col(axis) = vector_from_node(*direction);
    }
    ++axis;
  }
  if (!camera_from_image.isUnitary() || camera_from_image.determinant() < 0) {
    lines.fail("u_direction, v_direction and w_direction must be right-handed unit axes");
  }
  return {rotation_from_node(keys.at({"R"})) * camera_from_image, vector_from_node(keys.at({"C"}))};
}

}  // namespace

CameraFile read_tsai_file(const Node& lines) {
  const LensModel model = tsai_lens_model(lines);
  CameraKeys keys(lines);
  // The pixels' size, in the unit of the four lengths.
  constexpr double kFinestPitch = 1e-9;
  const Node* pitch = keys.find({"pitch"});
  const double pixel = pitch != nullptr ? pitch->number(kFinestPitch) : 1;
  const auto in_pixels = [&](const char* key) { return keys.at({key}).number() / pixel; };
  const double fx = in_pixels("fu");
  const double fy = in_pixels("fv");
  const double cx = in_pixels("cu");
  Lens lens = pinhole_lens(fx, fy, cx, in_pixels("cv"), keys.at({"fu"}));
  lens.model = model;
  // Both models are OpenCV's.
  const std::vector<std::string> names = model == LensModel::kFisheye
                                             ? std::vector<std::string>{"k1", "k2", "k3", "k4"}
                                             : std::vector<std::string>{"k1", "k2", "p1", "p2", "k3"};
  for (std::size_t index = 0; index < names.size(); ++index) {
    if (const Node* coefficient = keys.find({names[index]})) lens.distortion[index] = coefficient->number();
  }
  CameraFile file{.kind = "Ames Stereo Pipeline camera file",
                  .cameras = {{.raw = StatedCamera{lens, tsai_pose(keys, lines)}}}};
  keys.account_for_rest({}, file.notes);
  return file;
}

}  // namespace shadowline
