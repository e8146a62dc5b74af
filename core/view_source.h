#pragma once

#include <array>
#include <functional>
#include <vector>

#include "core/rectification.h"
#include "core/types/calibration.h"

namespace shadowline {

// A matched view with its calibrated pointing.
struct PlacedView {
  Rectification rectification;
  Pose map_from_rectified;
  ViewUncertainty uncertainty;
  // As in `CalibratedView`.
  double heading_sigma = 0;

  PlacedView(const Rectification& geometry, const CalibratedView& calibrated)
      : rectification(geometry),
        map_from_rectified(calibrated.cameras[kLeft].map_from_camera *
                           Pose{geometry.left_from_rectified, Vec3::Zero()}),
        uncertainty(calibrated.uncertainty),
        heading_sigma(calibrated.heading_sigma) {}

  // In the map, of a left pixel's line of sight.
  Vec3 direction(const Vec2& pixel) const {
    return map_from_rectified.rotation * rectification.direction(kLeft, pixel);
  }
  Vec2 centre() const { return {(rectification.size.width - 1) / 2.0, (rectification.size.height - 1) / 2.0}; }
  // The angle from the centre to a corner, or a little more.
  double reach() const { return centre().norm() / rectification.pixels_per_radian; }
  // The directions of a square lattice of pixels from corner to corner, row by row.
  std::vector<Vec3> sample_directions(int per_side) const {
    const Vec2 spacing = 2 * centre() / (per_side - 1);
    std::vector<Vec3> directions;
    for (int row = 0; row < per_side; ++row) {
      for (int column = 0; column < per_side; ++column) {
        directions.push_back(direction(spacing.cwiseProduct(Vec2(column, row))));
      }
    }
    return directions;
  }

  // In metres. The ground is taken to lie this far below the camera whatever the input says, as it is in matching.
  double least_height() const {
    constexpr double kLeastHeightInBaselines = 2;
    return kLeastHeightInBaselines * rectification.baseline;
  }
  double height_over(const Plane& ground_in_map) const {
    return std::max(ground_in_map.normal.dot(map_from_rectified.translation) - ground_in_map.offset, least_height());
  }
};

// The views are loaded one at a time, from any thread, so that memory does not grow with their number. What is loaded
// may be shared with other readers, and must not be written to.
struct ViewSource {
  std::vector<PlacedView> views;
  Plane ground_in_map;
  std::function<DisparityMap(int view)> load_map;
  std::function<cv::Mat(int view)> load_picture;
  // Where the vehicle stood. A radius is measured from here.
  Vec2 vehicle_in_map = Vec2::Zero();
  // Of the views, if they are those of a work directory.
  std::vector<std::string> names;
};

// Returns an 8-bit grey or RGB picture as grey.
cv::Mat1b grey_of(const cv::Mat& picture);

// Returns red, green and blue from a picture with one channel or three.
inline std::array<std::uint8_t, 3> colour_at(const cv::Mat& picture, cv::Point pixel) {
  const std::uint8_t* row = picture.ptr(pixel.y);
  if (picture.channels() == 1) return {row[pixel.x], row[pixel.x], row[pixel.x]};
  const std::uint8_t* colour = row + std::ptrdiff_t{3} * pixel.x;
  return {colour[0], colour[1], colour[2]};
}

}  // namespace shadowline
