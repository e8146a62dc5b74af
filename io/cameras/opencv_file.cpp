// OpenCV's files of one camera or of a stereo pair, and ROS's, which add to the first.
#include <fmt/format.h>

#include "core/head.h"
#include "core/limits.h"
#include "io/cameras/camera_values.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// OpenCV has no fixed key names: these are the ones its samples and common scripts write.
using KeyNames = std::vector<std::string>;

// Empty if the document does not give it.
cv::Size stated_size(CameraKeys& keys) {
  if (const Node* size = keys.find({"image_size", "imageSize", "size", "resolution", "cameraResolution"})) {
    return size_from_node(*size);
  }
  const Node* width = keys.find({"image_width", "width"});
  if (width == nullptr) return {};
  return {width->integer(1, limits::kImageSide), keys.at({"image_height", "height"}).integer(1, limits::kImageSide)};
}

// Some programs name the projection under this key, and others the make of the camera.
bool camera_model_is_fisheye(const Node& model) {
  const std::string name = lower(model.text());
  for (const char* other : {"omni", "mei", "ucm", "eucm", "ds", "double_sphere", "fov", "scaramuzza", "ocam"}) {
    if (name == other) {
      model.fail(fmt::format("{} is {}, which cannot be read; calibrate a pinhole or a fisheye", model.key, name));
    }
  }
  return contains(name, "fisheye") || name == "equidistant" || name == "kannala_brandt";
}

// Any key that says fisheye decides, because a fisheye's projection is often called a pinhole's too.
std::optional<LensModel> stated_model(CameraKeys& keys) {
  std::optional<LensModel> model;
  const auto take = [&](LensModel stated) {
    if (model != LensModel::kFisheye) model = stated;
  };
  if (const Node* flag = keys.find({"fisheye_model", "fisheye"})) {
    take(flag->boolean() ? LensModel::kFisheye : LensModel::kPinhole);
  }
  for (const char* key : {"distortion_model", "model"}) {
    if (const Node* name = keys.find({key})) take(lens_model_from_node(*name));
  }
  for (const char* key : {"camera_model", "lens_type"}) {
    if (const Node* name = keys.find({key}); name != nullptr && camera_model_is_fisheye(*name)) {
      take(LensModel::kFisheye);
    }
  }
  const Node* distortion = keys.find({"distortion_model"});
  if (model == LensModel::kFisheye && distortion != nullptr && lower(distortion->text()) == "plumb_bob") {
    distortion->fail(
        "distortion_model is plumb_bob, but another key says fisheye; write equidistant, or remove that key");
  }
  return model;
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
    if (!window.empty() && roi->find("do_rectify") != nullptr && roi->at("do_rectify").boolean()) {
      camera.rectified.reset();
    }
  }
  if (window.empty()) window = sensor;
  if (window == sensor && binning.area() == 1) return;
  camera.raw->lens = camera.raw->lens.read_out(window, binning);
  if (camera.rectified) camera.rectified->lens = camera.rectified->lens.read_out(window, binning);
  file.notes.emplace_back("the lens is for the frames as they are read out, with the file's roi and binning");
}

// OpenCV's R and T take points from the first camera of a pair, or from the target, to this camera.
Pose pose_from_rotation_and(const Node& translation, CameraKeys& keys) {
  const Mat3 rotation = rotation_from_node(keys.at({"R", "rotation_matrix", "rotation"}));
  return Pose{rotation, vector_from_node(translation)}.inverse();
}

KeyNames translation_keys() { return {"T", "translation_coefficients", "translation", "translation_vector"}; }

// Of a pair's first camera or its second.
KeyNames numbered_keys(const KeyNames& stems, const char* stem_with_side, int eye) {
  KeyNames names = stems;
  for (std::string& name : names) name += std::to_string(eye + 1);
  names.push_back(fmt::format("{}_{}", stem_with_side, kEyeNames[eye]));
  return names;
}

KeyNames matrix_keys(int eye) {
  return numbered_keys({"M", "K", "camera_matrix_", "cameraMatrix"}, "camera_matrix", eye);
}

CameraFile read_single_camera(CameraKeys& keys) {
  FileCamera camera = camera_from_matrices(
      keys, {"camera_matrix", "cameraMatrix", "K", "M", "mtx"},
      {"distortion_coefficients", "distCoeffs", "dist_coeffs", "dist_coeff", "distortion", "D", "dist"});
  if (const Node* translation = keys.find(translation_keys())) {
    camera.raw->rig_from_camera = pose_from_rotation_and(*translation, keys);
  } else {
    read_ros_rectification(keys, camera);
  }
  CameraFile file{.kind = camera.rectified ? "ROS camera file" : "OpenCV camera file"};
  apply_ros_read_out(keys, camera, file);
  file.cameras = {camera};
  keys.account_for_rest(
      {"aspectRatio", "aspect_ratio", "fix_aspect_ratio", "ret", "new_camera_matrix", "newcameramtx", "P"}, file.notes);
  return file;
}

// stereoRectify's P is K [I | t]. Other programs write K [R | T] under that name, which only repeats the pose.
bool is_rectified_projection(const Node& projection) {
  const std::vector<double> p = matrix_values(projection, 12);
  return p[1] == 0 && p[4] == 0 && p[8] == 0 && p[9] == 0 && p[10] == 1;
}

CameraFile read_stereo_pair(CameraKeys& keys) {
  CameraFile file{.kind = "OpenCV stereo calibration"};
  for (const int eye : {kLeft, kRight}) {
    FileCamera camera = camera_from_matrices(
        keys, matrix_keys(eye),
        numbered_keys({"D", "distortion_coefficients_", "distCoeffs"}, "distortion_coefficients", eye));
    camera.id = eye;
    const Node* projection = keys.find({fmt::format("P{}", eye + 1)});
    if (projection != nullptr && is_rectified_projection(*projection)) {
      camera.rectified = camera_from_projection(*projection, camera.raw->lens.size);
    }
    file.cameras.push_back(camera);
  }
  const Node& translation = keys.at(translation_keys());
  const Pose left_from_right = pose_from_rotation_and(translation, keys);
  const double baseline = left_from_right.translation.norm();
  if (baseline < kShortestBaseline || baseline > kLongestBaseline) {
    translation.fail(
        fmt::format("the cameras are {:.4g} apart: is {} in metres, as it must be?", baseline, translation.key));
  }
  file.cameras[1].raw->rig_from_camera = left_from_right;
  // These all follow from the lenses and the pose.
  keys.account_for_rest({"E", "F", "Q", "R1", "R2", "essential_matrix", "fundamental_matrix", "roi1", "roi2",
                         "validRoi1", "validRoi2", "baseline", "ret"},
                        file.notes);
  return file;
}

}  // namespace

CameraFile read_opencv_file(const Node& document) {
  CameraKeys keys(document);
  return keys.find(matrix_keys(kLeft)) != nullptr ? read_stereo_pair(keys) : read_single_camera(keys);
}

}  // namespace shadowline
