#pragma once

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

  PlacedView(const Rectification& geometry, const CalibratedView& calibrated)
      : rectification(geometry),
        map_from_rectified(calibrated.cameras[kLeft].map_from_camera *
                           Pose{geometry.left_from_rectified, Vec3::Zero()}),
        uncertainty(calibrated.uncertainty) {}

  Vec3 direction(const Vec2& pixel) const {
    return map_from_rectified.rotation * rectification.direction(kLeft, pixel);
  }
  Vec2 centre() const { return {(rectification.size.width - 1) / 2.0, (rectification.size.height - 1) / 2.0}; }
  // The angle from the centre to a corner, or a little more.
  double reach() const { return centre().norm() / rectification.pixels_per_radian; }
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
};

}  // namespace shadowline
