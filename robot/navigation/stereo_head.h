#pragma once

#include "core/types/calibration.h"
#include "core/types/fix.h"

namespace shadowline {

// The left eye's frame and the right eye's.
using FramePair = std::array<cv::Mat, 2>;

// A calibrated head, as it is used after the panorama.
struct StereoHead {
  Head head;
  std::array<Lens, 2> lenses;
  // The standard deviation of each encoder's reading, in radians.
  double pointing_sigma = 0;
  // The same of the angle between the eyes.
  double vergence_sigma = 0;

  StereoCameras cameras(const HeadAngles& angles) const;
  // The angles that put a place in the middle of the stereo field.
  HeadAngles aim(const Vec3& place) const;
  // In the map: the first guess for ground that the map does not know.
  double lander_ground_height() const { return head.map_from_lander.translation.z(); }
};

// The calibration must have a head and a view.
StereoHead stereo_head(const Calibration& calibration);

// The cameras of frames that were read out within `windows`, with `binning` × `binning` pixels as one.
StereoCameras read_out_as(StereoCameras cameras, const std::array<cv::Rect, 2>& windows, int binning);
std::array<cv::Rect, 2> whole_frames(const StereoCameras& cameras);
// Empty where the lens has no ray.
std::optional<Ray> ray_in_map(const Camera& camera, const Vec2& pixel);

}  // namespace shadowline
