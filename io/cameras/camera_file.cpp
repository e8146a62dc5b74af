#include "io/cameras/camera_file.h"

#include "core/error.h"
#include "core/limits.h"
#include "io/cameras/cahvor_file.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

using Names = std::initializer_list<const char*>;

constexpr Names kTranslationKeys = {"T", "translation_coefficients", "translation", "translation_vector"};

// OpenCV has no fixed key names: these are the ones its samples and common scripts write.
const Node* find_any(const Node& document, Names names) {
  for (const char* name : names) {
    if (const Node* node = document.find(name)) return node;
  }
  return nullptr;
}

const Node& require_any(const Node& document, Names names) {
  const Node* node = find_any(document, names);
  if (node == nullptr) {
    document.fail(fmt::format("it has no {}; add one, or name a camera file", fmt::join(names, " or ")));
  }
  return *node;
}

// The numbers, by rows, of a flat list, a list of rows, or OpenCV's map with `data`.
std::vector<double> matrix_values(const Node& matrix) {
  const Node& data = matrix.kind == Node::Kind::kMap ? matrix.at("data") : matrix;
  std::vector<double> values;
  for (const Node& item : data.items()) {
    const std::vector<double> row = item.kind == Node::Kind::kList ? item.numbers() : std::vector{item.number()};
    values.insert(values.end(), row.begin(), row.end());
  }
  return values;
}

cv::Size size_from_list(const Node& size) {
  const std::vector<Node>& sides = size.items();
  if (sides.size() != 2) size.fail(size.key + " must be [width, height]");
  return {sides[0].integer(1, limits::kImageSide), sides[1].integer(1, limits::kImageSide)};
}

// Empty if the document does not give it.
cv::Size size_in(const Node& document) {
  if (const Node* size = find_any(document, {"image_size", "imageSize", "size"})) return size_from_list(*size);
  const Node* width = find_any(document, {"image_width", "width"});
  if (width == nullptr) return {};
  return {width->integer(1, limits::kImageSide),
          require_any(document, {"image_height", "height"}).integer(1, limits::kImageSide)};
}

LensModel model_in(const Node& document) {
  if (const Node* flag = document.find("fisheye_model"); flag != nullptr && flag->boolean()) return LensModel::kFisheye;
  const Node* model = find_any(document, {"distortion_model", "model"});
  const std::string name = model == nullptr ? "pinhole" : lower(model->text());
  if (name == "fisheye" || name == "equidistant") return LensModel::kFisheye;
  if (name == "pinhole" || name == "plumb_bob" || name == "rational_polynomial" || name == "radtan") {
    return LensModel::kPinhole;
  }
  model->fail(fmt::format("unknown lens model \"{}\": write pinhole or fisheye, or name a .cahvor file", name));
}

void set_distortion(Lens& lens, const Node* coefficients) {
  if (coefficients == nullptr) return;
  std::vector<double> values = matrix_values(*coefficients);
  while (!values.empty() && values.back() == 0) values.pop_back();
  constexpr std::size_t kFisheyeCoefficients = 4;
  const std::size_t most = lens.model == LensModel::kFisheye ? kFisheyeCoefficients : lens.distortion.size();
  if (values.size() > most) {
    coefficients->fail(fmt::format("{} has {} coefficients, and a {} lens takes up to {}", coefficients->key,
                                   values.size(), lens.model_name(), most));
  }
  std::copy(values.begin(), values.end(), lens.distortion.begin());
}

// Whether the values are [fx, 0, cx, 0, fy, cy, 0, 0, 1], with focal lengths in pixels.
bool is_camera_matrix(const std::vector<double>& k) {
  // As a share of fx. The lens models have no skew, and this much moves a point 1000 pixels out by a tenth of one.
  constexpr double kMostSkew = 1e-4;
  if (k.size() != 9) return false;
  const bool in_pixels = k[0] >= 1 && k[4] >= 1;
  const bool by_rows = k[6] == 0 && k[8] == 1;
  return in_pixels && by_rows && std::abs(k[1]) <= kMostSkew * k[0];
}

Lens lens_from_matrices(const Node& document, Names matrix_names, Names distortion_names) {
  const Node& matrix = require_any(document, matrix_names);
  const std::vector<double> k = matrix_values(matrix);
  if (!is_camera_matrix(k)) {
    matrix.fail(matrix.key + " must be [fx, 0, cx, 0, fy, cy, 0, 0, 1], in pixels");
  }
  Lens lens{.model = model_in(document), .size = size_in(document), .fx = k[0], .fy = k[4], .cx = k[2], .cy = k[5]};
  set_distortion(lens, find_any(document, distortion_names));
  return lens;
}

// A 3 × 3 matrix by rows, or a rotation vector.
Mat3 rotation_from_values(const std::vector<double>& values, const Node& node) {
  // In the Frobenius norm. A rotation typed with three decimals stays within it.
  constexpr double kMostError = 5e-3;
  Mat3 matrix = Mat3::Zero();
  if (values.size() == 9) matrix = Mat3(values.data()).transpose();
  if (values.size() == 3) matrix = rotation_from_vector(Vec3(values.data()));
  Mat3 rotation = nearest_rotation(matrix);
  if ((rotation - matrix).norm() > kMostError) node.fail(node.key + " must be a 3 × 3 rotation or a rotation vector");
  return rotation;
}

Vec3 baseline_from_values(const std::vector<double>& values, const Node& node) {
  if (values.size() != 3) node.fail(node.key + " must have 3 numbers");
  Vec3 baseline(values.data());
  if (baseline.norm() < kShortestBaseline || baseline.norm() > kLongestBaseline) {
    node.fail(fmt::format("the cameras are {:.4g} apart: is {} in metres, as it must be?", baseline.norm(), node.key));
  }
  return baseline;
}

double focal_length_from_node(const Node& camera, const char* key) {
  // In pixels. A smaller value is likely to be in millimetres, and no camera has a larger one.
  constexpr double kShortest = 20;
  constexpr double kLongest = 1e7;
  const Node& node = camera.at(key);
  const double value = node.number();
  if (value < kShortest || value > kLongest) {
    node.fail(fmt::format("{} is {}: is it in pixels, as it must be?", key, value));
  }
  return value;
}

}  // namespace

Lens read_lens_file(const fs::path& path) {
  if (lower(path.extension().string()).starts_with(".cahv")) return read_cahvor_file(path);
  return lens_from_matrices(read_document(path), {"camera_matrix", "cameraMatrix", "K", "M", "mtx"},
                            {"distortion_coefficients", "distCoeffs", "dist_coeffs", "D", "dist"});
}

Lens lens_from_node(const Node& camera) {
  camera.allow_keys(
      {"size", "fx", "fy", "cx", "cy", "distortion", "model", "file", "mask", "flat", "bayer", "tolerance"});
  if (const Node* file = camera.find("file")) {
    Lens lens = read_lens_file(file->path());
    if (lens.size.empty() || camera.find("size") != nullptr) lens.size = size_from_list(camera.at("size"));
    return lens;
  }
  // In pixels. The principal point of a sub-frame can lie far outside it.
  constexpr double kFurthestCentre = 1e6;
  Lens lens{.model = model_in(camera),
            .size = size_from_list(camera.at("size")),
            .fx = focal_length_from_node(camera, "fx"),
            .fy = focal_length_from_node(camera, "fy"),
            .cx = camera.at("cx").number(-kFurthestCentre, kFurthestCentre),
            .cy = camera.at("cy").number(-kFurthestCentre, kFurthestCentre)};
  set_distortion(lens, camera.find("distortion"));
  return lens;
}

bool is_stereo_document(const Node& document) { return find_any(document, kTranslationKeys) != nullptr; }

StereoFile stereo_from_document(const Node& document) {
  StereoFile stereo;
  stereo.lenses = {
      lens_from_matrices(document, {"M1", "K1", "camera_matrix_1", "cameraMatrix1", "camera_matrix_left"},
                         {"D1", "distortion_coefficients_1", "distCoeffs1", "distortion_coefficients_left"}),
      lens_from_matrices(document, {"M2", "K2", "camera_matrix_2", "cameraMatrix2", "camera_matrix_right"},
                         {"D2", "distortion_coefficients_2", "distCoeffs2", "distortion_coefficients_right"})};
  const Node& rotation = require_any(document, {"R", "rotation_matrix", "rotation"});
  const Node& translation = require_any(document, kTranslationKeys);
  const std::vector<double> rotation_values = matrix_values(rotation);
  const std::vector<double> translation_values = matrix_values(translation);
  const Pose right_from_left{rotation_from_values(rotation_values, rotation),
                             baseline_from_values(translation_values, translation)};
  stereo.left_from_right = right_from_left.inverse();
  if (stereo.left_from_right.translation.x() <= 0) {
    translation.fail("camera 2 is to the left of camera 1; camera 1 must be the left eye, so that T starts negative");
  }
  return stereo;
}

}  // namespace shadowline
