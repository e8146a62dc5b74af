#include "robot/objects/viewpoint.h"

#include "core/error.h"

namespace shadowline {
namespace {

bool is_in_sight(const Ground& ground, const Vec3& eye, const Vec3& target) {
  // The last part of the way is not checked, since the map has the object itself there.
  constexpr double kCheckedShare = 0.8;
  constexpr int kSteps = 50;
  for (int step = 1; step <= kSteps; ++step) {
    const Vec3 point = eye + kCheckedShare * step / kSteps * (target - eye);
    if (ground.height(point.head<2>()) > point.z()) return false;
  }
  return true;
}

}  // namespace

std::optional<Pose2> place_to_look_from(const DriveSpace& space, const ObjectCandidate& candidate,
                                        double camera_height) {
  ensure(space.ground != nullptr, "a viewpoint is chosen on a ground");
  constexpr int kBearingsEachWay = 12;
  // Where the rover can get no nearer, it must go round by 60° to see what was hidden.
  constexpr int kStepsToOtherSide = 4;
  // The rings are this factor apart. They go outwards for a thing that lies beyond the known ground.
  constexpr double kRingFactor = 1.15;
  const Vec3& target = candidate.map_from_object.translation;
  const Vec2 to_camera = (candidate.seen_from - target).head<2>();
  // Nearer than their own height, cameras look mostly at the rover's deck.
  const double nearest = std::max(camera_height, 2 * space.rover.keep_out_radius());
  double distance = std::sqrt(std::max(square(candidate.resolving_range) - square(camera_height), square(nearest)));
  const auto is_nearer = [&] { return distance * kRingFactor < to_camera.norm(); };
  do {
    // From the side on which it was seen, to the left and the right in turn.
    for (int index = 0; index < 2 * kBearingsEachWay; ++index) {
      const int steps_aside = index % 2 == 0 ? -index / 2 : (index + 1) / 2;
      if (!is_nearer() && std::abs(steps_aside) < kStepsToOtherSide) continue;
      const double heading = wrap_angle(heading_of(-to_camera) + steps_aside * kPi / kBearingsEachWay);
      const Pose2 pose = Pose2{target.head<2>(), heading}.advanced(-distance, 0);
      if (!space.field.can_turn_at(pose.position)) continue;
      const Vec3 eye(pose.position.x(), pose.position.y(), space.ground->height(pose.position) + camera_height);
      if (is_in_sight(*space.ground, eye, target)) return pose;
    }
    distance *= kRingFactor;
  } while (is_nearer());
  return std::nullopt;
}

}  // namespace shadowline
