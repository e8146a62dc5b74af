#include "io/cameras/camera_values.h"

#include "core/call.h"
#include "core/limits.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// In lower case. "cameraMatrix_std_dev" has the words camera, matrix, std and dev.
std::vector<std::string> words_of_key(const std::string& key) {
  std::string spaced;
  for (std::size_t at = 0; at < key.size(); ++at) {
    const bool starts_word = at > 0 && std::isupper(static_cast<unsigned char>(key[at])) != 0 &&
                             std::islower(static_cast<unsigned char>(key[at - 1])) != 0;
    if (starts_word) spaced += ' ';
    spaced += key[at];
  }
  return split(lower(spaced), " _-.0123456789");
}

// Calibration programs also store how well, when and from what they worked.
bool is_record_of_calibration(const std::string& key) {
  const std::vector<std::string> words = words_of_key(key);
  const auto has_any = [&](std::string_view list) {
    return std::ranges::find_first_of(words, split(list, " ")) != words.end();
  };
  if (has_any("err error errors rms rmse std stddev sigma deviations")) return true;
  if (has_any("distortion dist coeffs coefficients matrix principal focal lens")) return false;
  return has_any(
      "time timestamp timeshift date stamp header name serial comment comments note notes description board chessboard "
      "checkerboard square grid marker pattern frame frames nframes images views count num number points rvec rvecs "
      "tvec tvecs flags version extrinsic topic rostopic fps format");
}

bool holds_nonzero_number(const Node& node) {
  const auto is_nonzero = [](const std::string& word) { return parse_number(word).value_or(0) != 0; };
  return std::ranges::any_of(split(node.scalar, " \t,;=[]()"), is_nonzero) ||
         std::ranges::any_of(node.children, holds_nonzero_number);
}

}  // namespace

CameraKeys::CameraKeys(const Node& map) : map_(map) {
  std::set<std::string> keys;
  for (const Node& child : map.children) {
    if (!child.key.empty() && !keys.insert(child.key).second) child.fail(child.key + " is given twice; keep one");
  }
}

const Node* CameraKeys::find(const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    const Node* node = map_.find(name);
    if (node == nullptr) continue;
    used_.insert(node);
    return node;
  }
  return nullptr;
}

const Node& CameraKeys::at(const std::vector<std::string>& names) {
  const Node* node = find(names);
  if (node == nullptr) {
    map_.fail(fmt::format("{} has no {}; add it", map_.key.empty() ? "it" : map_.key, fmt::join(names, " or ")));
  }
  return *node;
}

void CameraKeys::account_for_rest(const std::vector<std::string>& harmless, std::vector<std::string>& notes) const {
  std::vector<std::string> passed_over;
  for (const Node& child : map_.children) {
    if (used_.contains(&child) || child.key.empty()) continue;
    const auto is_it = [&](const std::string& name) { return lower(name) == lower(child.key); };
    if (std::ranges::any_of(harmless, is_it) || is_record_of_calibration(child.key)) {
      passed_over.push_back(child.key);
    } else if (holds_nonzero_number(child)) {
      child.fail(fmt::format(
          "{} is not known, and may describe the camera; correct its name, or remove it if it does not", child.key));
    } else {
      warn_once(fmt::format("{}:{}: {} is not known, and is ignored", child.file, child.line, child.key));
    }
  }
  if (passed_over.empty()) return;
  notes.push_back(
      fmt::format("not needed{}: {}", map_.key.empty() ? "" : " in " + map_.key, fmt::join(passed_over, ", ")));
}

std::vector<double> matrix_values(const Node& matrix, std::size_t count) {
  const Node& data = matrix.kind == Node::Kind::kMap ? matrix.at("data") : matrix;
  const std::string name = matrix.key.empty() ? "this line" : matrix.key;
  std::vector<double> values;
  if (data.kind == Node::Kind::kScalar) {
    for (const std::string& word : split(data.scalar, " \t,;[]")) {
      values.push_back(
          Node{.file = data.file, .line = data.line, .key = "a value of " + name, .scalar = word}.number());
    }
  }
  for (const Node& item : data.children) {
    const std::vector<double> row = item.kind == Node::Kind::kList ? item.numbers() : std::vector{item.number()};
    values.insert(values.end(), row.begin(), row.end());
  }
  if (count != 0 && values.size() != count) {
    matrix.fail(fmt::format("{} has {} numbers, and needs {}", name, values.size(), count));
  }
  return values;
}

cv::Size size_from_values(const std::vector<double>& sides, const Node& node) {
  const auto is_side = [](double side) { return side == std::round(side) && side >= 1 && side <= limits::kImageSide; };
  if (sides.size() != 2 || !std::ranges::all_of(sides, is_side)) {
    node.fail(fmt::format("{} is {}: write a width and a height, as whole numbers from 1 to {}",
                          node.key.empty() ? "the size" : node.key, fmt::join(sides, ", "), limits::kImageSide));
  }
  return {static_cast<int>(sides[0]), static_cast<int>(sides[1])};
}

cv::Size size_from_node(const Node& node) { return size_from_values(matrix_values(node), node); }

Vec3 vector_from_node(const Node& node) { return Vec3(matrix_values(node, 3).data()); }

Mat3 rotation_from_node(const Node& node) { return rotation_from_values(matrix_values(node), node); }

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

Lens pinhole_lens(double fx, double fy, double cx, double cy, const Node& node) {
  // In pixels. A smaller value is likely to be in millimetres, and no camera has a larger one.
  constexpr double kShortestFocalLength = 20;
  constexpr double kLongestFocalLength = 1e7;
  // The principal point of a sub-frame can lie far outside it.
  constexpr double kFurthestCentre = 1e6;
  for (const auto& [name, value] : {std::pair("fx", fx), std::pair("fy", fy)}) {
    if (!(value >= kShortestFocalLength && value <= kLongestFocalLength)) {
      node.fail(fmt::format("the focal length {} is {}: is it in pixels, as it must be?", name, value));
    }
  }
  if (!(std::max(std::abs(cx), std::abs(cy)) <= kFurthestCentre)) {
    node.fail(fmt::format("the principal point is {}, {}: is it in pixels, as it must be?", cx, cy));
  }
  return {.fx = fx, .fy = fy, .cx = cx, .cy = cy};
}

Lens lens_from_matrix(const std::vector<double>& k, const Node& node) {
  // As a share of fx. The lens models have no skew, and this much moves a point 1000 pixels out by a tenth of one.
  constexpr double kMostSkew = 1e-4;
  const bool by_rows = k.size() == 9 && k[3] == 0 && k[6] == 0 && k[7] == 0 && k[8] == 1;
  if (!by_rows) node.fail(node.key + " must be [fx, 0, cx, 0, fy, cy, 0, 0, 1], by rows and in pixels");
  if (std::abs(k[1]) > kMostSkew * std::abs(k[0])) {
    node.fail(fmt::format("{} has a skew of {}, which the lens models lack; calibrate without it", node.key, k[1]));
  }
  return pinhole_lens(k[0], k[4], k[2], k[5], node);
}

StatedCamera camera_from_projection(const Node& node, cv::Size size) {
  const std::vector<double> p = matrix_values(node, 12);
  Lens lens = lens_from_matrix({p[0], p[1], p[2], p[4], p[5], p[6], p[8], p[9], p[10]}, node);
  lens.size = size;
  // The last column is K t, and the camera's centre is at -t.
  const Vec3 shift((p[3] - lens.cx * p[11]) / lens.fx, (p[7] - lens.cy * p[11]) / lens.fy, p[11]);
  return {.lens = lens, .rig_from_camera = {.translation = -shift}, .rectified = true};
}

LensModel lens_model_from_node(const Node& name) {
  const std::string word = lower(name.text());
  for (const char* fisheye : {"fisheye", "equidistant", "equi", "kannala_brandt"}) {
    if (word == fisheye) return LensModel::kFisheye;
  }
  for (const char* pinhole : {"pinhole", "plumb_bob", "rational_polynomial", "radtan", "radial-tangential", "none"}) {
    if (word == pinhole) return LensModel::kPinhole;
  }
  name.fail(fmt::format("{} is \"{}\", an unknown lens model: write pinhole or fisheye, or calibrate with one of them",
                        name.key, name.text()));
}

void set_distortion(Lens& lens, std::vector<double> coefficients, const Node& node) {
  while (!coefficients.empty() && coefficients.back() == 0) coefficients.pop_back();
  const std::size_t most = lens.model == LensModel::kFisheye ? kFisheyeCoefficients : lens.distortion.size();
  if (coefficients.size() > most) {
    node.fail(fmt::format("{}: there are {} distortion coefficients, and a {} lens takes up to {}", node.key,
                          coefficients.size(), lens.model_name(), most));
  }
  std::ranges::copy(coefficients, lens.distortion.begin());
}

}  // namespace shadowline
