#pragma once

#include <set>

#include "io/cameras/camera_file.h"

// What the readers of camera files share. Each function fails, at the node's place, for a value that cannot be right.
namespace shadowline {

// cv::fisheye has so many, and cv::calibrateCamera at least five unless it is told otherwise.
constexpr std::size_t kFisheyeCoefficients = 4;

// The keys of a map, which remembers those that were asked for, so that none is dropped in silence.
class CameraKeys {
 public:
  // Refuses a key that is given twice.
  explicit CameraKeys(const Node& map);

  // The first of these that is there, in any letter case; null if none is.
  const Node* find(const std::vector<std::string>& names);
  const Node& at(const std::vector<std::string>& names);

  // Call it last. Keys that are among the `harmless`, or whose names show them to be a record of the calibration, go
  // into a note. Any other key that was not asked for is refused if it holds a number, and else warned of.
  void account_for_rest(const std::vector<std::string>& harmless, std::vector<std::string>& notes) const;

 private:
  const Node& map_;
  std::set<const Node*> used_;
};

// The numbers, by rows, of a flat list, a list of rows, OpenCV's map with `data`, or a text such as [1 0; 0 1].
// There must be `count` of them, unless that is 0.
std::vector<double> matrix_values(const Node& matrix, std::size_t count = 0);
// Width and height.
cv::Size size_from_node(const Node& node);
cv::Size size_from_values(const std::vector<double>& sides, const Node& node);
// Three numbers, in any form that `matrix_values` takes.
Vec3 vector_from_node(const Node& node);
// A 3 × 3 matrix by rows, or a rotation vector.
Mat3 rotation_from_node(const Node& node);
Mat3 rotation_from_values(const std::vector<double>& values, const Node& node);

// In pixels. Where the principal point is the frame's middle, it is (width - 1) / 2.
Lens pinhole_lens(double fx, double fy, double cx, double cy, const Node& node);
// From [fx, 0, cx, 0, fy, cy, 0, 0, 1].
Lens lens_from_matrix(const std::vector<double>& k, const Node& node);
// From a rectified camera's 3 × 4 matrix K [I | t].
StatedCamera camera_from_projection(const Node& node, cv::Size size);

// From any of the names that OpenCV, ROS and Kalibr have for the pinhole's and the fisheye's distortion.
LensModel lens_model_from_node(const Node& name);
// In OpenCV's order for the lens's model.
void set_distortion(Lens& lens, std::vector<double> coefficients, const Node& node);

}  // namespace shadowline
