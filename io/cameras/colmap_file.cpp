// COLMAP's cameras.txt. Each line is an id, a model, the size, the focal lengths, the principal point and the
// distortion.
#include <fmt/format.h>

#include "io/cameras/camera_values.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// The coefficients of each of these are the first of OpenCV's, in the same order.
struct ColmapModel {
  const char* name;
  LensModel model;
  std::size_t focal_lengths;
  std::size_t coefficients;
};
constexpr std::array kColmapModels = {ColmapModel{"SIMPLE_PINHOLE", LensModel::kPinhole, 1, 0},
                                      ColmapModel{"PINHOLE", LensModel::kPinhole, 2, 0},
                                      ColmapModel{"SIMPLE_RADIAL", LensModel::kPinhole, 1, 1},
                                      ColmapModel{"RADIAL", LensModel::kPinhole, 1, 2},
                                      ColmapModel{"OPENCV", LensModel::kPinhole, 2, 4},
                                      ColmapModel{"FULL_OPENCV", LensModel::kPinhole, 2, 8},
                                      ColmapModel{"SIMPLE_RADIAL_FISHEYE", LensModel::kFisheye, 1, 1},
                                      ColmapModel{"RADIAL_FISHEYE", LensModel::kFisheye, 1, 2},
                                      ColmapModel{"OPENCV_FISHEYE", LensModel::kFisheye, 2, 4}};

FileCamera colmap_camera(const Node& line) {
  // COLMAP counts from the first pixel's corner, and we from its centre.
  constexpr double kFirstCentre = 0.5;
  const std::vector<std::string> words = split(line.scalar, " \t");
  if (!line.key.empty() || words.size() < 2) {
    line.fail("this line is no camera: write its id, model, width, height and parameters");
  }
  const auto* model = std::ranges::find(kColmapModels, upper(words[1]), &ColmapModel::name);
  if (model == kColmapModels.end()) {
    line.fail(
        fmt::format("the model {} cannot be read; calibrate with OPENCV, FULL_OPENCV or OPENCV_FISHEYE", words[1]));
  }
  const Node id{.file = line.file, .line = line.line, .key = "the camera's id", .scalar = words[0]};
  const Node numbers{.file = line.file,
                     .line = line.line,
                     .key = fmt::format("{} with its size", model->name),
                     .scalar = fmt::format("{}", fmt::join(words.begin() + 2, words.end(), " "))};
  const std::size_t centre_at = 2 + model->focal_lengths;
  const std::vector<double> values = matrix_values(numbers, centre_at + 2 + model->coefficients);
  Lens lens = pinhole_lens(values[2], values[centre_at - 1], values[centre_at] - kFirstCentre,
                           values[centre_at + 1] - kFirstCentre, line);
  lens.model = model->model;
  lens.size = size_from_values({values[0], values[1]}, line);
  set_distortion(lens, {values.end() - static_cast<std::ptrdiff_t>(model->coefficients), values.end()}, numbers);
  return {.id = id.integer(0, INT32_MAX), .raw = StatedCamera{.lens = lens}};
}

}  // namespace

CameraFile read_colmap_file(const Node& lines) {
  CameraFile file{
      .kind = "COLMAP cameras",
      .notes = {"the principal point is half a pixel less than in the file, which counts from a pixel's corner"}};
  std::set<int> ids;
  for (const Node& line : lines.children) {
    file.cameras.push_back(colmap_camera(line));
    if (!ids.insert(file.cameras.back().id).second) line.fail("two cameras have this id; keep one");
  }
  std::ranges::sort(file.cameras, {}, &FileCamera::id);
  return file;
}

}  // namespace shadowline
