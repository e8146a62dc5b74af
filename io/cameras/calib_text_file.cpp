// The calib.txt files of the KITTI and Middlebury data sets, which describe rectified frames.
#include <fmt/format.h>

#include "core/limits.h"
#include "io/cameras/camera_values.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// The tracking set leaves out the colon after some keys. Some copies have only the rows of numbers, which are then P0,
// P1 and so on.
Node with_all_keys(Node lines) {
  int count = 0;
  for (Node& line : lines.children) {
    if (!line.key.empty()) continue;
    const std::string first_word = line.scalar.substr(0, line.scalar.find_first_of(" \t"));
    if (parse_number(first_word)) {
      line.key = fmt::format("P{}", count++);
    } else {
      line.key = first_word;
      line.scalar = trim(line.scalar.substr(first_word.size()));
    }
  }
  return lines;
}

cv::Size kitti_size(const Node* size) { return size != nullptr ? size_from_node(*size) : cv::Size(); }

// The raw recordings' calib_cam_to_cam.txt also has the cameras as they took the frames. Its R and T take points from
// camera 0 to this one.
std::optional<StatedCamera> kitti_raw_camera(CameraKeys& keys, int id) {
  const auto key = [&](const char* stem) { return fmt::format("{}_{:02}", stem, id); };
  const Node* matrix = keys.find({key("K")});
  if (matrix == nullptr) return {};
  Lens lens = lens_from_matrix(matrix_values(*matrix), *matrix);
  lens.size = kitti_size(keys.find({key("S")}));
  const Node& distortion = keys.at({key("D")});
  set_distortion(lens, matrix_values(distortion), distortion);
  const Mat3 rotation = rotation_from_node(keys.at({key("R")}));
  return StatedCamera{lens, Pose{rotation, vector_from_node(keys.at({key("T")}))}.inverse()};
}

}  // namespace

CameraFile read_kitti_file(const Node& lines) {
  // Two grey cameras, and two colour ones.
  constexpr int kCameras = 4;
  const Node entries = with_all_keys(lines);
  CameraKeys keys(entries);
  CameraFile file{.kind = "KITTI calibration", .rectified_by_default = true};
  // The laser's and the inertial unit's poses, and the turns that the projections already hold.
  std::vector<std::string> harmless = {"Tr",          "Tr_velo_to_cam", "Tr_imu_to_velo", "Tr_cam_to_road",
                                       "Tr_velo_cam", "Tr_imu_velo",    "R0_rect",        "R_rect",
                                       "corner_dist"};
  for (int id = 0; id < kCameras; ++id) {
    FileCamera camera{.id = id, .raw = kitti_raw_camera(keys, id)};
    if (const Node* projection = keys.find({fmt::format("P{}", id), fmt::format("P_rect_{:02}", id)})) {
      camera.rectified = camera_from_projection(*projection, kitti_size(keys.find({fmt::format("S_rect_{:02}", id)})));
    }
    if (camera.raw || camera.rectified) file.cameras.push_back(camera);
    harmless.push_back(fmt::format("R_rect_{:02}", id));
  }
  keys.account_for_rest(harmless, file.notes);
  if (file.cameras.empty()) lines.fail("it has no camera P0 to P3; add one");
  return file;
}

CameraFile read_middlebury_file(const Node& lines) {
  constexpr double kMillimetresPerMetre = 1000;
  // In pixels. The file gives it to a thousandth.
  constexpr double kSameOffset = 0.1;
  CameraKeys keys(lines);
  CameraFile file{
      .kind = "Middlebury calibration", .rectified_by_default = true, .notes = {"its baseline is in millimetres"}};
  cv::Size size;
  if (const Node* width = keys.find({"width"})) {
    size = {width->integer(1, limits::kImageSide), keys.at({"height"}).integer(1, limits::kImageSide)};
  }
  const double baseline = keys.at({"baseline"}).number() / kMillimetresPerMetre;
  for (const int id : {0, 1}) {
    const Node& matrix = keys.at({fmt::format("cam{}", id)});
    Lens lens = lens_from_matrix(matrix_values(matrix), matrix);
    lens.size = size;
    file.cameras.push_back({.id = id, .rectified = StatedCamera{lens, {.translation = {id * baseline, 0, 0}}, true}});
  }
  const double offset = file.cameras[1].rectified->lens.cx - file.cameras[0].rectified->lens.cx;
  if (const Node* doffs = keys.find({"doffs"}); doffs != nullptr && std::abs(doffs->number() - offset) > kSameOffset) {
    doffs->fail(
        fmt::format("doffs is {}, but the principal points are {:g} apart; correct one", doffs->text(), offset));
  }
  // These describe the scene's disparities.
  keys.account_for_rest({"ndisp", "isint", "vmin", "vmax", "dyavg", "dymax"}, file.notes);
  for (const Node& line : lines.children) {
    if (line.key.empty()) line.fail("this line has no key; write it as KEY=VALUE");
  }
  return file;
}

}  // namespace shadowline
