#include "io/cameras/camera_file.h"

#include "core/error.h"
#include "core/limits.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

using Names = std::initializer_list<const char*>;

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
  const std::size_t most = lens.model == LensModel::kFisheye ? 4 : lens.distortion.size();
  if (values.size() > most) {
    coefficients->fail(fmt::format("{} has {} coefficients, and a {} lens takes up to {}", coefficients->key,
                                   values.size(), lens.model_name(), most));
  }
  std::copy(values.begin(), values.end(), lens.distortion.begin());
}

Lens lens_from_matrices(const Node& document, Names matrix_names, Names distortion_names) {
  const Node& matrix = require_any(document, matrix_names);
  const std::vector<double> k = matrix_values(matrix);
  if (k.size() != 9 || k[0] < 1 || k[4] < 1 || k[8] != 1 || k[6] != 0 || std::abs(k[1]) > 1e-4 * k[0]) {
    matrix.fail(matrix.key + " must be [fx, 0, cx, 0, fy, cy, 0, 0, 1], in pixels");
  }
  Lens lens{.model = model_in(document), .size = size_in(document), .fx = k[0], .fy = k[4], .cx = k[2], .cy = k[5]};
  set_distortion(lens, find_any(document, distortion_names));
  return lens;
}

Lens lens_from_cahvor(const fs::path& path) {
  std::map<std::string, std::string> entries;
  for (const std::string& line : split(read_text(path), "\n")) {
    const std::size_t equals = line.find('=');
    if (equals != std::string::npos && !line.starts_with('#')) {
      entries.emplace(trim(line.substr(0, equals)), line.substr(equals + 1));
    }
  }
  const auto numbers = [&](const std::string& key, std::size_t count) {
    std::vector<double> values;
    for (const std::string& word : split(entries[key], " \t,")) values.push_back(parse_number(word).value_or(kNan));
    if (values.size() != count || std::any_of(values.begin(), values.end(), [](double v) { return std::isnan(v); })) {
      throw InputError("{}: it needs a line \"{} =\" with {} numbers", path.string(), key, count);
    }
    return values;
  };
  const auto vector = [&](const std::string& key) { return Vec3(numbers(key, 3).data()); };
  CahvModel cahv{.c = vector("C"), .a = vector("A"), .h = vector("H"), .v = vector("V")};
  if (entries.contains("O") || entries.contains("R")) {
    cahv.model = LensModel::kCahvor;
    cahv.o = vector("O");
    cahv.r = vector("R");
  }
  if (entries.contains("E")) {
    // "Model = CAHVORE3,0.37 = general" holds the type and the parameter.
    cahv.model = LensModel::kCahvore;
    cahv.e = vector("E");
    const std::vector<std::string> words = split(entries["Model"], " \t,=");
    const std::string type = words.empty() ? "" : words[0];
    const auto parameter = words.size() > 1 ? parse_number(words[1]) : std::nullopt;
    if (type != "CAHVORE1" && type != "CAHVORE2" && (type != "CAHVORE3" || !parameter)) {
      throw InputError("{}: a model with E needs a line such as \"Model = CAHVORE3,0.37\"", path.string());
    }
    cahv.linearity = type == "CAHVORE3" ? *parameter : static_cast<double>(type == "CAHVORE1");
  }
  cv::Size size;
  if (entries.contains("Dimensions")) {
    const std::vector<double> sides = numbers("Dimensions", 2);
    size = {cv::saturate_cast<int>(sides[0]), cv::saturate_cast<int>(sides[1])};
  }
  const auto camera = camera_from_cahv(cahv, size);
  if (!camera) throw InputError("{}: A, H, V and O do not make a camera; check that none is zero", path.string());
  return camera->lens;
}

}  // namespace

Lens read_lens_file(const fs::path& path) {
  if (lower(path.extension().string()).starts_with(".cahv")) return lens_from_cahvor(path);
  return lens_from_matrices(read_document(path), {"camera_matrix", "cameraMatrix", "K", "M", "mtx"},
                            {"distortion_coefficients", "distCoeffs", "dist_coeffs", "D", "dist"});
}

Lens lens_from_node(const Node& camera) {
  camera.allow_keys({"size", "fx", "fy", "cx", "cy", "distortion", "model", "file", "mask", "bayer", "tolerance"});
  if (const Node* file = camera.find("file")) {
    Lens lens = read_lens_file(file->path());
    if (lens.size.empty() || camera.find("size") != nullptr) lens.size = size_from_list(camera.at("size"));
    return lens;
  }
  const auto focal_length = [&](const char* key) {
    const double value = camera.at(key).number();
    if (value < 20 || value > 1e7) {
      camera.at(key).fail(fmt::format("{} is {}: is it in pixels, as it must be?", key, value));
    }
    return value;
  };
  Lens lens{.model = model_in(camera),
            .size = size_from_list(camera.at("size")),
            .fx = focal_length("fx"),
            .fy = focal_length("fy"),
            .cx = camera.at("cx").number(-1e6, 1e6),
            .cy = camera.at("cy").number(-1e6, 1e6)};
  set_distortion(lens, camera.find("distortion"));
  return lens;
}

bool is_stereo_document(const Node& document) {
  return find_any(document, {"T", "translation_coefficients", "translation", "translation_vector"}) != nullptr;
}

StereoFile stereo_from_document(const Node& document) {
  StereoFile stereo;
  stereo.lenses = {
      lens_from_matrices(document, {"M1", "K1", "camera_matrix_1", "cameraMatrix1", "camera_matrix_left"},
                         {"D1", "distortion_coefficients_1", "distCoeffs1", "distortion_coefficients_left"}),
      lens_from_matrices(document, {"M2", "K2", "camera_matrix_2", "cameraMatrix2", "camera_matrix_right"},
                         {"D2", "distortion_coefficients_2", "distCoeffs2", "distortion_coefficients_right"})};
  const Node& rotation = require_any(document, {"R", "rotation_matrix", "rotation"});
  const Node& translation =
      require_any(document, {"T", "translation_coefficients", "translation", "translation_vector"});
  const std::vector<double> r = matrix_values(rotation), t = matrix_values(translation);
  Mat3 turn = Mat3::Zero();
  if (r.size() == 9) turn = Mat3(r.data()).transpose();
  if (r.size() == 3) turn = rotation_from_vector(Vec3(r.data()));
  if ((nearest_rotation(turn) - turn).norm() > 5e-3) {
    rotation.fail(rotation.key + " must be a 3 × 3 rotation or a rotation vector");
  }
  if (t.size() != 3) translation.fail(translation.key + " must have 3 numbers");
  const Vec3 shift(t.data());
  if (shift.norm() < 1e-3 || shift.norm() > 10) {
    translation.fail(
        fmt::format("the cameras are {:.4g} apart: is {} in metres, as it must be?", shift.norm(), translation.key));
  }
  stereo.left_from_right = Pose{nearest_rotation(turn), shift}.inverse();
  if (stereo.left_from_right.translation.x() <= 0) {
    translation.fail("camera 2 is to the left of camera 1; camera 1 must be the left eye, so that T starts negative");
  }
  return stereo;
}

}  // namespace shadowline
