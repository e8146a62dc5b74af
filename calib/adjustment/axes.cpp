#include "calib/adjustment/axes.h"

namespace shadowline {
namespace {

// Axes are lines in the frame of the left camera at pan = tilt = 0.
Pose turn_about(const Ray& axis, double angle) {
  const Mat3 rotation = rotation_from_vector(angle * axis.direction);
  return {rotation, axis.origin - rotation * axis.origin};
}

struct Turn {
  Pose motion;
  double angle = 0, weight = 0;
};

// The direction is the turns' common one, and the position what they leave in place: (I - R) p = t.
Ray fit_axis(const std::vector<Turn>& turns, const Ray& prior) {
  constexpr double kPriorWeight = 0.01;
  Vec3 direction = kPriorWeight * prior.direction;
  for (const Turn& turn : turns) direction += turn.weight * turn.angle * vector_from_rotation(turn.motion.rotation);
  direction.normalize();
  Mat3 normal = kPriorWeight * Mat3::Identity();
  Vec3 target = kPriorWeight * prior.origin;
  for (const Turn& turn : turns) {
    const Mat3 lever = Mat3::Identity() - rotation_from_vector(turn.angle * direction);
    normal += turn.weight * lever.transpose() * lever;
    target += turn.weight * lever.transpose() * turn.motion.translation;
  }
  return {normal.inverse() * target, direction};
}

Head head_from_axes(Head head, const Ray& pan, const Ray& tilt) {
  const Vec3 z = pan.direction, x = tilt.direction.cross(z).normalized(), y = z.cross(x);
  const Vec3 crossing = tilt.origin - tilt.direction * (tilt.origin - pan.origin).dot(y) / tilt.direction.dot(y);
  Pose left_from_head{Mat3(), crossing};
  left_from_head.rotation << x, y, z;
  head.head_from_left = left_from_head.inverse();
  head.tilt_axis_offset = (crossing - pan.origin).dot(x);
  head.tilt_axis_lean = std::asin(tilt.direction.dot(z));
  return head;
}

}  // namespace

Head estimate_axes(const Head& drawn, const std::vector<LinkedView>& views, const std::vector<Link>& links) {
  const Pose left_from_lander = (drawn.lander_from_head(0, 0) * drawn.head_from_left).inverse();
  const Ray drawn_pan{left_from_lander * Vec3(0, 0, drawn.height), left_from_lander.rotation.col(2)};
  const Ray drawn_tilt{left_from_lander * Vec3(drawn.tilt_axis_offset, 0, drawn.height),
                       -(left_from_lander.rotation * drawn.tilt_axis())};
  Ray pan = drawn_pan, tilt = drawn_tilt;
  for (int round = 0; round < 30; ++round) {
    std::vector<Turn> pans, tilts;
    for (const Link& link : links) {
      if (!link.found()) continue;
      const LinkedView &a = views[link.to], &b = views[link.from];
      const double panned = wrap_angle(b.pan - a.pan),
                   weight = std::min(static_cast<double>(link.sightings.size()), 50.0);
      const Pose tilt_a = turn_about(tilt, a.tilt);
      pans.push_back({tilt_a * link.to_from_from * turn_about(tilt, -b.tilt), panned, weight});
      tilts.push_back(
          {tilt_a.inverse() * turn_about(pan, -panned) * tilt_a * link.to_from_from, b.tilt - a.tilt, weight});
    }
    const Ray next_pan = fit_axis(pans, drawn_pan), next_tilt = fit_axis(tilts, drawn_tilt);
    const double moved = (next_pan.direction - pan.direction).norm() + (next_tilt.direction - tilt.direction).norm();
    pan = next_pan;
    tilt = next_tilt;
    if (moved < 1e-6) break;
  }
  return head_from_axes(drawn, pan, {tilt.origin, -tilt.direction});
}

}  // namespace shadowline
