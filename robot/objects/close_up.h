#pragma once

#include "robot/objects/sightings.h"

namespace shadowline {

// A pinhole camera that looks at an object. Straight edges are straight in it, which they are not in a rectified view.
struct CloseUpCamera {
  Pose map_from_camera;
  // In pixels. The picture is square, with the principal point at its middle.
  double focal_length = 1;
  int side = 0;

  double middle() const { return (side - 1) / 2.0; }
  Vec2 project(const Vec3& point_in_camera) const {
    return focal_length * point_in_camera.hnormalized() + Vec2::Constant(middle());
  }
};

// The part of one view around a sighting.
struct CloseUp {
  CloseUpCamera camera;
  // The chroma along the blob's hue. It is zero on the ground, lit or shaded, and linear in how much of a pixel a face
  // covers, so blur does not move an outline in it.
  cv::Mat1d paint;
  // One over the standard deviation of `paint`. It is zero outside the frame, and where something nearer hides the
  // view.
  cv::Mat1d weight;
  // 255 for the blob's own pixels; and for all that are paint, or too dark to tell.
  cv::Mat1b blob;
  cv::Mat1b may_be_paint;
  // In its pixels: how far the view's pointing may be off.
  double pointing_sigma = 0;
};

// What stereo measured at a sighting, in the map.
struct PointsAround {
  // Well inside the blob, with the standard deviation of their range in metres.
  std::vector<Vec3> on_object;
  double range_sigma = 0;
  std::vector<Vec3> on_ground;
};

// One view's evidence of an object. At each of two resolutions, it has a close-up for each eye that shows it.
struct ObjectView {
  std::vector<CloseUp> coarse;
  std::vector<CloseUp> fine;
  PointsAround points;
};

// A matched view with its rectified pictures. The right one is empty if it cannot be had in colour.
struct ColourView {
  PlacedView placed;
  DisparityMap map;
  std::array<cv::Mat3b, 2> pictures;
};

// `pointing_sigma` is in radians.
ObjectView view_of_object(const ColourView& view, const ObjectSighting& sighting, const ObjectModel& model,
                          double pointing_sigma);

}  // namespace shadowline
