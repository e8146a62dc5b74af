#include "robot/navigation/stereo_head.h"

#include "core/types/ground.h"

namespace shadowline {

StereoCameras StereoHead::cameras(const HeadAngles& angles) const {
  const std::array<Pose, 2> poses = head.map_from_cameras(angles.pan, angles.tilt);
  return {{{{lenses[kLeft], poses[kLeft]}, {lenses[kRight], poses[kRight]}}}};
}

HeadAngles StereoHead::aim(const Vec3& place) const {
  HeadAngles angles;
  for (int step = 0; step < 8; ++step) {
    Vec3 looking = Vec3::Zero(), wanted = Vec3::Zero();
    for (const Camera& camera : cameras(angles)) {
      looking += head.map_from_lander.rotation.transpose() *
                 ray_in_map(camera, camera.lens.centre()).value_or(Ray()).direction;
      wanted += head.map_from_lander.rotation.transpose() * (place - camera.map_from_camera.translation).normalized();
    }
    angles.pan = wrap_angle(angles.pan + heading_of(wanted.head<2>()) - heading_of(looking.head<2>()));
    angles.tilt = std::clamp(angles.tilt + std::asin(wanted.normalized().z()) - std::asin(looking.normalized().z()),
                             -radians(85), radians(85));
  }
  return angles;
}

StereoHead stereo_head(const Calibration& calibration) {
  const CalibratedView& first = calibration.views.begin()->second;
  double scatter = 0;
  for (const auto& [name, view] : calibration.views) {
    scatter += (square(view.pan_error) + square(view.tilt_error)) / 2 + square(view.uncertainty.ray);
  }
  // A few views cannot show that the encoders are good, so one more of a common scatter is counted with them.
  const double pointing =
      std::sqrt((scatter + square(radians(0.08))) / static_cast<double>(calibration.views.size() + 1));
  return {calibration.head.value(),
          {first.cameras[kLeft].lens, first.cameras[kRight].lens},
          pointing,
          first.uncertainty.parallax};
}

StereoCameras read_out_as(StereoCameras cameras, const std::array<cv::Rect, 2>& windows, int binning) {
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
