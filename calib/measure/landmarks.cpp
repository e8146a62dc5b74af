#include "calib/measure/landmarks.h"

namespace shadowline {

std::vector<Landmark> landmarks_of(const MeasuredView& view) {
  const Pose rig = view.cameras.left_from_right();
  std::vector<Landmark> landmarks;
  landmarks.reserve(view.tracks.size());
  for (int index = 0; index < std::ssize(view.tracks); ++index) {
    const Track& track = view.tracks[index];
    landmarks.push_back({.track = index, .bearing = track[kLeft].bearing, .inverse_range = inverse_range(track, rig)});
  }
  return landmarks;
}

Pose stated_motion(const MeasuredView& from, const MeasuredView& to) {
  return to.cameras[kLeft].map_from_camera.inverse() * from.cameras[kLeft].map_from_camera;
}

TargetView::TargetView(const StereoCameras& cameras)
    : fields_{Field(cameras[kLeft].lens), Field(cameras[kRight].lens)},
      eye_from_left_{Pose(), cameras.left_from_right().inverse()} {}

bool TargetView::sees(const Landmark& landmark, int eye, const Pose& motion, double margin) const {
  const auto pixel = fields_[eye].project(landmark.bearing_in(eye_from_source(eye, motion)));
  return pixel && fields_[eye].lens().contains(*pixel, margin);
}

double TargetView::error(const LandmarkMatch& match, const Pose& motion) const {
  return (match.landmark.bearing_in(eye_from_source(match.sighting.eye, motion)) - match.sighting.bearing).norm();
}

}  // namespace shadowline
