#include "calib/adjustment/axes.h"

namespace shadowline {
namespace {

// Lines in the frame of the left camera at pan = tilt = 0, directed so that a positive angle turns right-handedly.
struct HeadAxes {
  Ray pan;
  Ray tilt;
};

// A measured motion that should be a turn by `angle` about one axis.
struct MeasuredTurn {
  Pose motion;
  double angle = 0;
  double weight = 0;
};

Pose turn_about(const Ray& axis, double angle) {
  const Mat3 rotation = rotation_from_vector(angle * axis.direction);
  return {rotation, axis.origin - rotation * axis.origin};
}

HeadAxes axes_of(const Head& head) {
  const Pose left_from_lander = (head.lander_from_head(0, 0) * head.head_from_left).inverse();
  return {.pan = {left_from_lander * Vec3(0, 0, head.height), left_from_lander.rotation.col(2)},
          .tilt = {left_from_lander * Vec3(head.tilt_axis_offset, 0, head.height),
                   -(left_from_lander.rotation * head.tilt_axis())}};
}

// The inverse of `axes_of`. The height and the rig stay as in `head`.
Head with_axes(Head head, const HeadAxes& axes) {
  const Vec3 tilt_axis = -axes.tilt.direction;
  const Vec3 z = axes.pan.direction;
  const Vec3 x = tilt_axis.cross(z).normalized();
  const Vec3 y = z.cross(x);
  // The head's origin is where the tilt axis passes the pan axis.
  const Vec3 origin = axes.tilt.origin - tilt_axis * (axes.tilt.origin - axes.pan.origin).dot(y) / tilt_axis.dot(y);
  Pose left_from_head{.translation = origin};
  left_from_head.rotation << x, y, z;
  head.head_from_left = left_from_head.inverse();
  head.tilt_axis_offset = (origin - axes.pan.origin).dot(x);
  head.tilt_axis_lean = std::asin(tilt_axis.dot(z));
  return head;
}

// The direction is the turns' common one, and the position p is what they leave in place: (I - R) p = t.
Ray fit_axis(const std::vector<MeasuredTurn>& turns, const Ray& prior) {
  // As much as one sighting over a turn of 0.1 radians, so it decides only what no turn shows.
  constexpr double kPriorWeight = 0.01;
  Vec3 direction = kPriorWeight * prior.direction;
  for (const MeasuredTurn& turn : turns) {
    direction += turn.weight * turn.angle * vector_from_rotation(turn.motion.rotation);
  }
  direction.normalize();
  Mat3 normal_matrix = kPriorWeight * Mat3::Identity();
  Vec3 right_side = kPriorWeight * prior.origin;
  for (const MeasuredTurn& turn : turns) {
    const Mat3 lever = Mat3::Identity() - rotation_from_vector(turn.angle * direction);
    normal_matrix += turn.weight * lever.transpose() * lever;
    right_side += turn.weight * lever.transpose() * turn.motion.translation;
  }
  return {normal_matrix.inverse() * right_side, direction};
}

// With P and T the turns about the two axes, a link's motion is T(to)⁻¹ P(pan step) T(from). Each axis is fitted to
// what is left of that once the present estimate of the other is divided out.
HeadAxes improved_axes(const HeadAxes& axes, const HeadAxes& drawn, const std::vector<MeasuredView>& views,
                       const std::vector<Link>& links) {
  // A link counts by its sightings, up to about as many as its motion was fitted to.
  constexpr double kLargestLinkWeight = 50;
  std::vector<MeasuredTurn> pans;
  std::vector<MeasuredTurn> tilts;
  for (const Link& link : links) {
    if (!link.found()) continue;
    const MeasuredView& to = views[link.to];
    const MeasuredView& from = views[link.from];
    const double pan_step = wrap_angle(from.pan - to.pan);
    const double weight = std::min(static_cast<double>(link.sightings.size()), kLargestLinkWeight);
    const Pose to_tilt = turn_about(axes.tilt, to.tilt);
    const Pose pan_alone = to_tilt * link.to_from_from * turn_about(axes.tilt, -from.tilt);
    const Pose tilt_alone = to_tilt.inverse() * turn_about(axes.pan, -pan_step) * to_tilt * link.to_from_from;
    pans.push_back({.motion = pan_alone, .angle = pan_step, .weight = weight});
    tilts.push_back({.motion = tilt_alone, .angle = from.tilt - to.tilt, .weight = weight});
  }
  return {.pan = fit_axis(pans, drawn.pan), .tilt = fit_axis(tilts, drawn.tilt)};
}

}  // namespace

Head estimate_axes(const Head& drawn, const std::vector<MeasuredView>& views, const std::vector<Link>& links) {
  // The result only starts the bundle adjustment, so it need not have settled by then.
  constexpr int kMostRounds = 30;
  // In radians: a thousandth of a pixel for a usual lens.
  constexpr double kSettledAngle = 1e-6;
  const HeadAxes drawn_axes = axes_of(drawn);
  HeadAxes axes = drawn_axes;
  for (int round = 0; round < kMostRounds; ++round) {
    const HeadAxes next = improved_axes(axes, drawn_axes, views, links);
    const double moved =
        (next.pan.direction - axes.pan.direction).norm() + (next.tilt.direction - axes.tilt.direction).norm();
    axes = next;
    if (moved < kSettledAngle) break;
  }
  return with_axes(drawn, axes);
}

}  // namespace shadowline
