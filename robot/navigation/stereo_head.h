#pragma once

#include "core/types/calibration.h"
#include "core/types/fix.h"

namespace shadowline {

// A calibrated head, as it is used after the panorama.
struct StereoHead {
  Head head;
  std::array<Lens, 2> lenses;
  // Standard deviations in radians: of each encoder's reading, and of the angle between the eyes.
  double pointing_sigma = 0, vergence_sigma = 0;

  StereoCameras cameras(const HeadAngles& angles) const;
  // The angles that put a place in the middle of the stereo field.
  HeadAngles aim(const Vec3& place) const;
};

// The calibration must have a head and a view.
StereoHead stereo_head(const Calibration& calibration);

// The cameras of frames that were read out within `windows`, with `binning` × `binning` pixels as one.
StereoCameras read_out_as(StereoCameras cameras, const std::array<cv::Rect, 2>& windows, int binning);
std::array<cv::Rect, 2> whole_frames(const StereoCameras& cameras);
// Empty where the lens has no ray.
std::optional<Ray> ray_in_map(const Camera& camera, const Vec2& pixel);

}  // namespace shadowline
