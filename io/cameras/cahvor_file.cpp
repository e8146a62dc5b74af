// JPL's CAHV, CAHVOR and CAHVORE files, and mrcal's, which can hold OpenCV's distortion instead.
#include <fmt/format.h>

#include <map>

#include "core/call.h"
#include "io/cameras/camera_values.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// From a line like "Model = CAHVORE3,0.37 = general". Type 1 is a perspective lens, 2 a fisheye, and 3 states it.
double stated_linearity(const Node& model) {
  const std::vector<std::string> words = split(upper(model.text()), " \t,=");
  const std::string type = words.empty() ? "" : words[0];
  if (type == "CAHVORE1") return 1;
  if (type == "CAHVORE2") return 0;
  if (type == "CAHVORE3" && words.size() > 1) {
    if (const auto parameter = parse_number(words[1])) return *parameter;
  }
  model.fail("a model with E needs a line such as \"Model = CAHVORE3,0.37\"");
}

CahvModel cahv_from_keys(CameraKeys& keys) {
  const auto vector = [&](const char* key) { return vector_from_node(keys.at({key})); };
  CahvModel cahv{.c = vector("C"), .a = vector("A"), .h = vector("H"), .v = vector("V")};
  const Node* model = keys.find({"Model"});
  const std::string name = model != nullptr ? upper(model->text()) : "CAHV";
  if (!name.starts_with("CAHV")) {
    model->fail(fmt::format("Model is {}: only CAHV, CAHVOR and CAHVORE can be read", model->text()));
  }
  const bool has_pupil = name.starts_with("CAHVORE") || keys.find({"E"}) != nullptr;
  if (has_pupil || name.starts_with("CAHVOR") || keys.find({"O", "R"}) != nullptr) {
    cahv.model = LensModel::kCahvor;
    cahv.o = vector("O");
    cahv.r = vector("R");
  }
  if (has_pupil) {
    cahv.model = LensModel::kCahvore;
    cahv.e = vector("E");
    cahv.linearity = stated_linearity(keys.at({"Model"}));
  }
  return cahv;
}

// mrcal writes "LENSMODEL_OPENCV5 = k1 k2 p1 p2 k3" after the linear model. Its older releases wrote DISTORTION_.
void add_opencv_distortion(CameraKeys& keys, Lens& lens) {
  for (const std::size_t count : {4, 5, 8, 12}) {
    const Node* line = keys.find({fmt::format("LENSMODEL_OPENCV{}", count), fmt::format("DISTORTION_OPENCV{}", count)});
    if (line == nullptr) continue;
    if (lens.model != LensModel::kCahv) line->fail(line->key + " is a second distortion of the lens; keep one");
    lens.model = LensModel::kPinhole;
    set_distortion(lens, matrix_values(*line, count), *line);
  }
}

// JPL's programs go on with covariance matrices, in lines without a key, and may give the model again in another form.
Node first_of_each_key(Node lines) {
  std::map<std::string, std::string> first_values;
  std::erase_if(lines.children, [&](const Node& line) {
    if (line.key.empty()) return true;
    const auto [first, is_first] = first_values.emplace(line.key, line.scalar);
    if (!is_first && first->second != line.scalar) {
      warn_once(fmt::format("{}:{}: {} is given again, with another value; the first one counts", line.file, line.line,
                            line.key));
    }
    return !is_first;
  });
  return lines;
}

}  // namespace

CameraFile read_cahvor_file(const Node& lines) {
  const Node entries = first_of_each_key(lines);
  CameraKeys keys(entries);
  const CahvModel cahv = cahv_from_keys(keys);
  const Node* dimensions = keys.find({"Dimensions"});
  const cv::Size size = dimensions != nullptr ? size_from_node(*dimensions) : cv::Size();
  std::optional<Camera> camera = camera_from_cahv(cahv, size);
  if (!camera) lines.fail("A, H, V and O do not make a camera; check that none is zero");
  add_opencv_distortion(keys, camera->lens);
  CameraFile file{.kind = "JPL camera file", .cameras = {{.raw = StatedCamera{camera->lens, camera->map_from_camera}}}};
  // These follow from the vectors, or say how well they are known.
  keys.account_for_rest({"Hs", "Hc", "Vs", "Vc", "Theta", "S", "S internal", "VALID_INTRINSICS_REGION"}, file.notes);
  return file;
}

}  // namespace shadowline
