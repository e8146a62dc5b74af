// Kalibr's camera chain: cam0, cam1 and so on, each placed against the one before it.
#include <fmt/format.h>

#include "io/cameras/camera_values.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

Lens kalibr_lens(CameraKeys& keys) {
  const Node& projection = keys.at({"camera_model"});
  if (lower(projection.text()) != "pinhole") {
    projection.fail(fmt::format(
        "camera_model is {}, which cannot be read; calibrate with pinhole-radtan or pinhole-equi", projection.text()));
  }
  const Node& intrinsics = keys.at({"intrinsics"});
  const std::vector<double> k = matrix_values(intrinsics, 4);
  Lens lens = pinhole_lens(k[0], k[1], k[2], k[3], intrinsics);
  const Node& resolution = keys.at({"resolution"});
  lens.size = size_from_node(resolution);
  lens.model = lens_model_from_node(keys.at({"distortion_model"}));
  if (const Node* distortion = keys.find({"distortion_coeffs"})) {
    set_distortion(lens, matrix_values(*distortion), *distortion);
  }
  return lens;
}

Pose pose_from_homogeneous(const Node& node) {
  const std::vector<double> m = matrix_values(node, 16);
  if (m[12] != 0 || m[13] != 0 || m[14] != 0 || m[15] != 1) node.fail(node.key + " must end with the row 0, 0, 0, 1");
  return {rotation_from_values({m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10]}, node), {m[3], m[7], m[11]}};
}

}  // namespace

CameraFile read_kalibr_file(const Node& document) {
  CameraFile file{.kind = "Kalibr camera chain"};
  CameraKeys chain(document);
  Pose rig_from_camera;
  while (const Node* node = chain.find({fmt::format("cam{}", file.cameras.size())})) {
    CameraKeys keys(*node);
    const Lens lens = kalibr_lens(keys);
    // It takes points from the previous camera to this one.
    if (!file.cameras.empty()) {
      rig_from_camera = rig_from_camera * pose_from_homogeneous(keys.at({"T_cn_cnm1"})).inverse();
    }
    file.cameras.push_back({.id = static_cast<int>(file.cameras.size()), .raw = StatedCamera{lens, rig_from_camera}});
    keys.account_for_rest({"cam_overlaps", "T_cam_imu", "T_imu_cam", "line_delay"}, file.notes);
  }
  chain.account_for_rest({}, file.notes);
  return file;
}

}  // namespace shadowline
