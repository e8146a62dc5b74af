#include "evaluator/collisions.h"

#include <algorithm>
#include <cmath>

#include "core/body_contact.h"

namespace shadowline {
namespace {

// A bump of the lowest level is no obstacle unless it rises this many sigmas, as for the cost map's rocks.
constexpr double kSigmasOfBump = 3;
// Steps within this many wheel radii of each other are one rock. A wall counts again after each such length.
constexpr double kRadiiOfOneStep = 2;
// The body is checked again when some part has moved this many wheel radii. Its outlines overlap nearly wholly, so
// little is missed between two checks, and they cost more than all else in a step.
constexpr double kRadiiBetweenBodyChecks = 0.25;

}  // namespace

CollisionCounter::CollisionCounter(const Ground& ground, const Rover& rover)
    : ground_(ground), rover_(rover), parts_(rover.parts()), reach_(rover.reach()) {}

bool CollisionCounter::check(const Pose2& pose, const Stance& stance) {
  if (!stance.known) return false;
  check_body(pose, stance);
  bool touches = body_touches_;
  for (const Vec2& contact : rover_.contacts) touches |= check_wheel(pose, contact);
  const double cosine_of_tilt = std::cos(stance.roll) * std::cos(stance.pitch);
  if (cosine_of_tilt < std::cos(rover_.max_slope)) {
    meet_bad_ground();
    touches = true;
  }
  if (!place_past_limits_ && met_critical_[kWheels]) place_past_limits_ = pose.position;
  return touches;
}

// Tries the corners, the sides and the middle of the patch in which the rim would meet a step.
bool CollisionCounter::check_wheel(const Pose2& pose, const Vec2& contact) {
  const Vec2 half_patch = rover_.wheel_support() / 2;
  const Mat2 map_from_rover = Eigen::Rotation2Dd(pose.heading).toRotationMatrix();
  double height = 0;
  Vec2 place = pose.position;
  for (const int along : {-1, 0, 1}) {
    for (const int across : {-1, 0, 1}) {
      const Vec2 sample = pose.position + map_from_rover * (contact + half_patch.cwiseProduct(Vec2(along, across)));
      const double rise = ground_.step(sample, rover_.wheel_radius);
      if (rise > height) place = sample;
      height = std::max(height, rise);
    }
  }
  if (rover_.impact_level(height) == 0) return false;
  // The level rim of a pit is a step too, but none to a wheel that stays on it.
  height = std::min(height, relief_around(pose * contact, map_from_rover));
  const int level = rover_.impact_level(height);
  if (level == 0 || (level == 1 && height < kSigmasOfBump * ground_.sigma(place))) return false;

  const bool is_too_high = level == kCriticalImpactLevel || height > rover_.max_step;
  if (is_too_high && !place_past_limits_) place_past_limits_ = place;
  const auto known = std::ranges::find_if(
      steps_, [&](const Step& step) { return (step.place - place).norm() < kRadiiOfOneStep * rover_.wheel_radius; });
  if (known == steps_.end()) {
    steps_.push_back({place, level});
  } else if (level > known->level) {
    *known = {place, level};
  }
  return true;
}

// From the lowest to the highest ground under a wheel, and within a cell of it.
double CollisionCounter::relief_around(const Vec2& hub, const Mat2& map_from_rover) const {
  constexpr int kSamplesToEachEnd = 3;
  const Vec2 half_size = Vec2(rover_.wheel_radius, rover_.wheel_width / 2).array() + ground_.resolution();
  double lowest = kDoubleInfinity;
  double highest = -kDoubleInfinity;
  for (int along = -kSamplesToEachEnd; along <= kSamplesToEachEnd; ++along) {
    for (const int across : {-1, 0, 1}) {
      const Vec2 offset(half_size.x() * along / kSamplesToEachEnd, half_size.y() * across);
      const double height = ground_.height(hub + map_from_rover * offset);
      if (std::isnan(height)) return kDoubleInfinity;
      lowest = std::min(lowest, height);
      highest = std::max(highest, height);
    }
  }
  return highest - lowest;
}

void CollisionCounter::check_body(const Pose2& pose, const Stance& stance) {
  if (body_checked_at_) {
    const double moved = (pose.position - body_checked_at_->position).norm() +
                         reach_ * std::abs(pose.heading - body_checked_at_->heading);
    if (moved < kRadiiBetweenBodyChecks * rover_.wheel_radius) return;
  }
  body_checked_at_ = pose;
  if (!start_) start_ = pose;
  const Trespass trespass = ground_.trespass(rover_, pose, *start_);
  is_over_unknown_ground_ = trespass.unknown_ground;
  body_touches_ = trespass.red_zone;
  if (trespass.red_zone) meet_bad_ground();
  for (const BodyPart& part : parts_) {
    if (part.kind == PartKind::kWheel) continue;
    const std::optional<Vec2> place = find_contact(ground_, part, pose, stance.plane());
    if (!place) continue;
    body_touches_ = true;
    met_critical_[part.kind == PartKind::kPanel ? kSolarPanels : kChassis] = true;
    if (!place_past_limits_) place_past_limits_ = place;
  }
}

void CollisionCounter::meet_bad_ground() { met_critical_[kWheels] = true; }

Collisions CollisionCounter::counts() const {
  Collisions counts{};
  for (const Step& step : steps_) ++counts[kWheels][step.level - 1];
  for (std::size_t part = 0; part < kRoverParts; ++part) {
    if (met_critical_[part]) ++counts[part][kCriticalImpactLevel - 1];
  }
  return counts;
}

}  // namespace shadowline
