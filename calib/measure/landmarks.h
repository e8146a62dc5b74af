#pragma once

#include "calib/measure/links.h"

// The geometry of a link. Its `motion` is always the pose from its first view's left camera to its target's.
namespace shadowline {

// A point as a direction and 1 / distance from the first view's left camera, which holds for far ones too.
struct Landmark {
  // The index among its view's tracks.
  int track = 0;
  Vec3 bearing;
  double inverse_range = 0;

  Vec3 bearing_in(const Pose& camera_from_left) const {
    return (camera_from_left.rotation * bearing + inverse_range * camera_from_left.translation).normalized();
  }
};

// A landmark, and where one eye of the target saw it.
struct LandmarkMatch {
  Landmark landmark;
  Sighting sighting;
};

// One for each of the view's tracks, triangulated by its own pair.
std::vector<Landmark> landmarks_of(const MeasuredView& view);

Pose stated_motion(const MeasuredView& from, const MeasuredView& to);

// The two cameras in whose frames landmarks are looked for.
class TargetView {
 public:
  explicit TargetView(const StereoCameras& cameras);

  const Field& field(int eye) const { return fields_[eye]; }
  const Pose& eye_from_left(int eye) const { return eye_from_left_[eye]; }
  // From the first view's left camera to this eye.
  Pose eye_from_source(int eye, const Pose& motion) const { return eye_from_left_[eye] * motion; }
  // Whether the landmark is at least `margin` pixels inside this eye's frame.
  bool sees(const Landmark& landmark, int eye, const Pose& motion, double margin) const;
  // In radians, between where the landmark was seen and where `motion` puts it.
  double error(const LandmarkMatch& match, const Pose& motion) const;

 private:
  std::array<Field, 2> fields_;
  std::array<Pose, 2> eye_from_left_;
};

}  // namespace shadowline
