#include "robot/navigation/stereo_head.h"

#include "core/error.h"
#include "core/types/ground.h"

namespace shadowline {
namespace {

// Each round shrinks the error by about the cameras' offset from the axes over the range, so this is ample.
constexpr int kAimingRounds = 8;
// Straight up or down, the pan is not defined.
constexpr double kSteepestTilt = radians(85);
// A few views cannot show that the encoders are good, so one more with this error is counted with them. It is the
// default of `Scene::encoder_sigma`.
constexpr double kPriorPointingSigma = radians(0.08);

double elevation_of(const Vec3& direction) { return std::asin(direction.normalized().z()); }

}  // namespace

StereoCameras StereoHead::cameras(const HeadAngles& angles) const {
  const std::array<Pose, 2> poses = head.map_from_cameras(angles.pan, angles.tilt);
  return {{{{lenses[kLeft], poses[kLeft]}, {lenses[kRight], poses[kRight]}}}};
}

// The cameras are off the axes, so they move as the head turns. Each round therefore turns the head by the angles that
// remain between where the eyes look and where the place is.
HeadAngles StereoHead::aim(const Vec3& place) const {
  const Mat3& map_from_lander = head.map_from_lander.rotation;
  HeadAngles angles;
  for (int iteration = 0; iteration < kAimingRounds; ++iteration) {
    // Summed over both eyes, in the lander's frame.
    Vec3 looking = Vec3::Zero();
    Vec3 wanted = Vec3::Zero();
    for (const Camera& camera : cameras(angles)) {
      looking += map_from_lander.transpose() * ray_in_map(camera, camera.lens.centre()).value_or(Ray()).direction;
      wanted += map_from_lander.transpose() * (place - camera.map_from_camera.translation).normalized();
    }
    angles.pan = wrap_angle(angles.pan + heading_of(wanted.head<2>()) - heading_of(looking.head<2>()));
    angles.tilt = std::clamp(angles.tilt + elevation_of(wanted) - elevation_of(looking), -kSteepestTilt, kSteepestTilt);
  }
  return angles;
}

StereoHead stereo_head(const Calibration& calibration) {
  ensure(calibration.head.has_value() && !calibration.views.empty(), "the calibration has a head and a view");
  double sum_of_variances = 0;
  for (const auto& [name, view] : calibration.views) {
    sum_of_variances += (square(view.pan_error) + square(view.tilt_error)) / 2 + square(view.uncertainty.ray);
  }
  const double pointing_variance =
      (sum_of_variances + square(kPriorPointingSigma)) / static_cast<double>(calibration.views.size() + 1);
  const CalibratedView& first = calibration.views.begin()->second;
  return {.head = calibration.head.value(),
          .lenses = {first.cameras[kLeft].lens, first.cameras[kRight].lens},
          .pointing_sigma = std::sqrt(pointing_variance),
          .vergence_sigma = first.uncertainty.parallax};
}

StereoCameras read_out_as(StereoCameras cameras, const std::array<cv::Rect, 2>& windows, int binning) {
  ensure(binning >= 1, "binning is positive");
  for (const int eye : {kLeft, kRight}) cameras[eye].lens = cameras[eye].lens.read_out(windows[eye], binning);
  return cameras;
}

std::array<cv::Rect, 2> whole_frames(const StereoCameras& cameras) {
  return {cv::Rect({}, cameras[kLeft].lens.size), cv::Rect({}, cameras[kRight].lens.size)};
}

std::optional<Ray> ray_in_map(const Camera& camera, const Vec2& pixel) {
  const auto ray = camera.lens.unproject(pixel);
  if (!ray) return {};
  return Ray{camera.map_from_camera * ray->origin, camera.map_from_camera.rotation * ray->direction};
}

}  // namespace shadowline
