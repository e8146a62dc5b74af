#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/head.h"
#include "core/lens.h"

namespace shadowline {

struct StereoCameras : std::array<Camera, 2> {
  Pose left_from_right() const { return at(kLeft).map_from_camera.inverse() * at(kRight).map_from_camera; }
  // The shorter of the two, in whose pixels the eyes can be compared.
  double focal_length() const { return std::min(at(kLeft).lens.focal_length(), at(kRight).lens.focal_length()); }
};

// A part of a frame that was sent as an image of its own.
struct FrameTile {
  // As in `FrameFile`.
  std::string path;
  std::string sidecar;
  std::string mask;
  // Where it lies in the frame.
  cv::Rect window;
};

// Where a frame's pixels are.
struct FrameFile {
  std::string path;
  // An image of the frame's size, non-zero where the vehicle is in view; empty for none.
  std::string mask;
  // The colour filter pattern of a raw mosaic, such as RGGB; "none" for no mosaic; empty to tell from the pixels.
  std::string bayer;
  // An image of an evenly lit field, taken by the same camera; empty for none.
  std::string flat;
  // The other file of a mission image that has two: a detached label's pixels, or a picture's record. Else empty.
  std::string sidecar;
  // For a frame that was sent in parts, all of them. `path` is then the first one's, and only names the frame.
  std::vector<FrameTile> tiles;

  // The files of its pixels and of their labels.
  std::vector<std::string> image_files() const {
    std::vector<std::string> files = {path, sidecar};
    for (const FrameTile& tile : tiles) files.insert(files.end(), {tile.path, tile.sidecar});
    std::erase(files, "");
    return files;
  }
};

// One stereo pair, with its cameras as the drawing or the labels state them.
struct View {
  std::string name;
  std::array<FrameFile, 2> frames;
  StereoCameras cameras;
  double pan = 0;
  double tilt = 0;
  // Where several stops are calibrated as one survey, the index of this view's. Only views of one stop are neighbours.
  int stop = 0;
};

// How far a stated lens may be off, as standard deviations. Zero fixes that part, and empty leaves it to calibration.
struct LensTolerance {
  // In pixels.
  std::optional<double> focal_length;
  std::optional<double> principal_point;
  // Of the first radial coefficient.
  std::optional<double> distortion;

  bool operator==(const LensTolerance&) const = default;
};

// What the input states of where a stop of a traverse is. What it leaves out is only a default.
struct Odometry {
  bool has_position = false;
  bool has_attitude = false;
};

// What a lander or a standing rover took.
struct Survey {
  std::string name;
  std::vector<View> views;
  // Mission images have no head model.
  std::optional<Head> head;
  // The vehicle's frame is x forward, y left, z up.
  Pose map_from_vehicle;
  // Where the ground is expected, in the vehicle's frame. It guides searches, and the map is checked against it.
  double ground_height = 0;
  std::vector<Box3> vehicle_boxes;
  // A site file's: within this distance of the vehicle, ground that no camera sees is taken as safe.
  double safe_radius = 0;
  // Whether a site file says that the cameras are on the rover that is planned for.
  bool is_rover = false;
  // The spacecraft, the rover position and the like, for the products' metadata.
  std::map<std::string, std::string> metadata;
  // For each eye of a head.
  std::array<LensTolerance, 2> lens_tolerances;
  // Only for a stop of a traverse, whose `map_from_vehicle` is a first guess.
  std::optional<Odometry> odometry;
  // For a stop that has no views, the file of its point cloud.
  std::string cloud;

  // The plane at `ground_height`, square to the vehicle's z axis.
  Plane ground_in_map() const {
    const Vec3 up = map_from_vehicle.rotation.col(2);
    return {up, ground_height + up.dot(map_from_vehicle.translation)};
  }
};

inline bool is_of_mission_images(const Survey& survey) { return !survey.head && survey.cloud.empty(); }

// In the order of the stops.
std::vector<const View*> views_of(const std::vector<Survey>& stops);

// The same survey, with the vehicle and its cameras moved to another pose.
Survey standing_at(Survey survey, const Pose& map_from_vehicle);

// Whether both have a head, and the two heads and their lenses are stated alike.
bool have_same_head(const Survey& first, const Survey& second);

}  // namespace shadowline
