// OpenCV's files of one camera or of a stereo pair, and ROS's, which add to the first.
#include "core/limits.h"
#include "io/cameras/camera_values.h"

namespace shadowline {
namespace {

// OpenCV has no fixed key names: these are the ones its samples and common scripts write.
using KeyNames = std::vector<std::string>;

// Empty if the document does not give it.
cv::Size stated_size(CameraKeys& keys) {
  if (const Node* size = keys.find({"image_size", "imageSize", "size", "resolution"})) {
    return size_from_values(matrix_values(*size), *size);
  }
  const Node* width = keys.find({"image_width", "width"});
  if (width == nullptr) return {};
  return {width->integer(1, limits::kImageSide), keys.at({"image_height", "height"}).integer(1, limits::kImageSide)};
}

std::optional<LensModel> stated_model(CameraKeys& keys) {
  const Node* flag = keys.find({"fisheye_model", "fisheye"});
  const Node* name = keys.find({"distortion_model", "model", "camera_model"});
  if (flag != nullptr && flag->boolean()) return LensModel::kFisheye;
  if (name != nullptr) return lens_model_from_node(*name);
  return flag != nullptr ? std::optional(LensModel::kPinhole) : std::nullopt;
}

FileCamera camera_from_matrices(CameraKeys& keys, const KeyNames& matrix_names, const KeyNames& distortion_names) {
  const Node& matrix = keys.at(matrix_names);
  const std::optional<LensModel> model = stated_model(keys);
  Lens lens = lens_from_matrix(matrix_values(matrix), matrix);
  lens.model = model.value_or(LensModel::kPinhole);
  lens.size = stated_size(keys);
  FileCamera camera{.states_model = model.has_value()};
  if (const Node* distortion = keys.find(distortion_names)) {
    const std::vector<double> coefficients = matrix_values(*distortion);
    camera.coefficients = coefficients.size();
    set_distortion(lens, coefficients, *distortion);
  }
  camera.raw = StatedCamera{.lens = lens};
  return camera;
}

// ROS writes zeros for a matrix that it does not have.
const Node* unless_zeros(const Node* matrix) {
  const auto is_zero = [](double value) { return value == 0; };
  return matrix == nullptr || std::ranges::all_of(matrix_values(*matrix), is_zero) ? nullptr : matrix;
}

// ROS's R turns the camera to its rectified pose, and its P says where that is from the pair's first camera.
void read_ros_rectification(CameraKeys& keys, FileCamera& camera) {
  if (const Node* projection = unless_zeros(keys.find({"projection_matrix", "P"}))) {
    camera.rectified = camera_from_projection(*projection, camera.raw->lens.size);
    camera.raw->rig_from_camera = camera.rectified->rig_from_camera;
  }
  if (const Node* rotation = unless_zeros(keys.find({"rectification_matrix", "R"}))) {
    camera.raw->rig_from_camera.rotation = rotation_from_node(*rotation);
  }
}

// ROS calibrates the whole sensor, and says apart from that which part of it is read out, and how. Zero means none.
void apply_ros_read_out(CameraKeys& keys, FileCamera& camera, CameraFile& file) {
  constexpr int kLargestBinning = 64;
  cv::Size binning(1, 1);
  const Node* across = keys.find({"binning_x"});
  const Node* down = keys.find({"binning_y"});
  if (across != nullptr) binning.width = std::max(across->integer(0, kLargestBinning), 1);
  if (down != nullptr) binning.height = std::max(down->integer(0, kLargestBinning), 1);
  const cv::Rect sensor({}, camera.raw->lens.size);
  cv::Rect window;
  if (const Node* roi = keys.find({"roi"})) {
    roi->allow_only_keys({"x_offset", "y_offset", "width", "height", "do_rectify"});
    roi->read("x_offset", window.x, 0, limits::kImageSide);
    roi->read("y_offset", window.y, 0, limits::kImageSide);
    roi->read("width", window.width, 0, limits::kImageSide);
    roi->read("height", window.height, 0, limits::kImageSide);
    if (!window.empty() && !sensor.empty() && (window & sensor) != window) roi->fail("roi lies outside the image");
    // ROS then rectifies into another window, which the file does not give.
    if (!window.empty() && roi->find("do_rectify") != nullptr && roi->at("do_rectify").boolean())
      camera.rectified.reset();
  }
  if (window.empty()) window = sensor;
  if (window == sensor && binning.area() == 1) return;
  camera.raw->lens = camera.raw->lens.read_out(window, binning);
  if (camera.rectified) camera.rectified->lens = camera.rectified->lens.read_out(window, binning);
  file.notes.emplace_back("the lens is for the frames as they are read out, with the file's roi and binning");
}

CameraFile read_single_camera(CameraKeys& keys) {
  FileCamera camera = camera_from_matrices(
      keys, {"camera_matrix", "cameraMatrix", "K", "M", "mtx"},
      {"distortion_coefficients", "distCoeffs", "dist_coeffs", "dist_coeff", "distortion", "D", "dist"});
  read_ros_rectification(keys, camera);
  CameraFile file{.kind = camera.rectified ? "ROS camera file" : "OpenCV camera file"};
  apply_ros_read_out(keys, camera, file);
  file.cameras = {camera};
  keys.account_for_rest({"aspectRatio", "aspect_ratio", "fix_aspect_ratio", "ret", "new_camera_matrix", "newcameramtx"},
                        file.notes);
  return file;
}

CameraFile read_stereo_pair(CameraKeys& keys, const Node& translation) {
  CameraFile file{.kind = "OpenCV stereo calibration"};
  for (const auto& [number, side] : {std::pair("1", "left"), std::pair("2", "right")}) {
    const auto numbered = [suffix = number](const char* stem) { return std::string(stem) + suffix; };
    FileCamera camera = camera_from_matrices(keys,
                                             {numbered("M"), numbered("K"), numbered("camera_matrix_"),
                                              numbered("cameraMatrix"), fmt::format("camera_matrix_{}", side)},
                                             {numbered("D"), numbered("distortion_coefficients_"),
                                              numbered("distCoeffs"), fmt::format("distortion_coefficients_{}", side)});
    camera.id = static_cast<int>(file.cameras.size());
    if (const Node* projection = keys.find({numbered("P")})) {
      camera.rectified = camera_from_projection(*projection, camera.raw->lens.size);
    }
    file.cameras.push_back(camera);
  }
  const Pose right_from_left{rotation_from_node(keys.at({"R", "rotation_matrix", "rotation"})),
                             Vec3(matrix_values(translation, 3).data())};
  const double baseline = right_from_left.translation.norm();
  if (baseline < kShortestBaseline || baseline > kLongestBaseline) {
    translation.fail(
        fmt::format("the cameras are {:.4g} apart: is {} in metres, as it must be?", baseline, translation.key));
  }
  file.cameras[1].raw->rig_from_camera = right_from_left.inverse();
  // These all follow from the lenses and the pose.
  keys.account_for_rest({"E", "F", "Q", "R1", "R2", "essential_matrix", "fundamental_matrix", "roi1", "roi2",
                         "validRoi1", "validRoi2", "baseline", "ret"},
                        file.notes);
  return file;
}

}  // namespace

CameraFile read_opencv_file(const Node& document) {
  CameraKeys keys(document);
  const Node* translation = keys.find({"T", "translation_coefficients", "translation", "translation_vector"});
  return translation != nullptr ? read_stereo_pair(keys, *translation) : read_single_camera(keys);
}

}  // namespace shadowline
