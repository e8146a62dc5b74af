#pragma once

#include "core/lens.h"
#include "io/text/document.h"

namespace shadowline {

// In metres. A baseline outside these bounds is taken to be in another unit, such as millimetres.
constexpr double kShortestBaseline = 1e-3;
constexpr double kLongestBaseline = 10;

// A lens, and where it is among the other cameras of its file, or of the files that were made with it.
struct StatedCamera {
  // Its size is empty if the file does not give it.
  Lens lens;
  Pose rig_from_camera;
  // Whether a file gives it for rectified frames.
  bool rectified = false;
};

// One camera of a file. It has at least one of the two descriptions.
struct FileCamera {
  // The file's own number for it, or else its place in the file, from 0.
  int id = 0;
  // For the frames as they were taken, and as the file's maker has rectified them.
  std::optional<StatedCamera> raw;
  std::optional<StatedCamera> rectified;
  // False if the file gives distortion coefficients without saying of which model. They are then taken as a pinhole's.
  bool states_model = true;
  // How many coefficients it gives.
  std::size_t coefficients = 0;
};

struct CameraFile {
  // The format, in words.
  std::string kind;
  // At least one.
  std::vector<FileCamera> cameras;
  // Whether this kind of file usually comes with rectified frames.
  bool rectified_by_default = false;
  // For `inspect`: how the file is read, and which of its parts say nothing about the cameras.
  std::vector<std::string> notes;

  // The description that holds if the site file does not choose one.
  const StatedCamera& usual(const FileCamera& camera) const {
    return camera.rectified && (rectified_by_default || !camera.raw) ? *camera.rectified : *camera.raw;
  }
};

// Tells the format by the content. Whatever may describe a camera is used, or the file is refused by that key's name.
CameraFile read_camera_file(const fs::path& path);

// The readers behind `read_camera_file`, for a YAML or XML document.
CameraFile read_opencv_file(const Node& document);
CameraFile read_kalibr_file(const Node& document);
// The same for the result of `parse_key_lines`.
CameraFile read_cahvor_file(const Node& lines);
CameraFile read_tsai_file(const Node& lines);
CameraFile read_colmap_file(const Node& lines);
CameraFile read_kitti_file(const Node& lines);
CameraFile read_middlebury_file(const Node& lines);

}  // namespace shadowline
