#include "evaluator/stance.h"

namespace shadowline {
namespace {

// The hub's height above one line of ground, and the angle from straight down at which the rim touches it.
std::pair<double, double> rest_on_line(const Ground& ground, const Vec2& under_hub, const Vec2& forward,
                                       double radius) {
  constexpr int kSamples = 15;
  constexpr double kWidest = radians(77), kStep = 2 * kWidest / (kSamples - 1);
  static const auto kRim = [] {
    std::array<Vec2, kSamples> rim;
    for (int i = 0; i < kSamples; ++i) rim[i] = {std::sin(i * kStep - kWidest), std::cos(i * kStep - kWidest)};
    return rim;
  }();
  std::array<double, kSamples> hubs{};
  for (int i = 0; i < kSamples; ++i) {
    hubs[i] = ground.height(under_hub + radius * kRim[i].x() * forward) + radius * kRim[i].y();
    if (std::isnan(hubs[i])) return {kNan, 0};
  }
  const auto best = static_cast<int>(std::max_element(hubs.begin(), hubs.end()) - hubs.begin());
  if (best == 0 || best == kSamples - 1) return {hubs[best], best * kStep - kWidest};
  const double bend = 2 * hubs[best] - hubs[best - 1] - hubs[best + 1],
               shift = bend > 0 ? (hubs[best + 1] - hubs[best - 1]) / (2 * bend) : 0;
  return {hubs[best] + std::min(bend, 2 * radius * square(kStep)) * square(shift) / 2,
          (best + shift) * kStep - kWidest};
}

Contact rest_wheel(const Ground& ground, const Rover& rover, const Vec2& under_hub, const Vec2& forward) {
  const Vec2 side = 0.35 * rover.wheel_width * Vec2(-forward.y(), forward.x());
  const auto [left, left_angle] = rest_on_line(ground, under_hub + side, forward, rover.wheel_radius);
  const auto [right, right_angle] = rest_on_line(ground, under_hub - side, forward, rover.wheel_radius);
  // Soil yields to a small difference between the rim's edges. Beyond that the higher edge carries the wheel, and
  // pushes it aside.
  const double tilt = (left - right) / (2 * side.norm()), share = std::clamp(0.5 + tilt * std::abs(tilt) / 4, 0.0, 1.0);
  return {share * left + (1 - share) * right - rover.wheel_radius, share * left_angle + (1 - share) * right_angle,
          std::clamp(std::atan(tilt), -radians(50), radians(50))};
}

// Springs between the wheels and a rigid body. A wheel that would have to pull is lifted, and the rest try again.
bool share_weight(const Rover& rover, const Vec2& below_centre_of_mass, std::vector<Contact>& contacts) {
  const double stiffness = 1 / (rover.suspension * static_cast<double>(contacts.size()));
  std::vector<bool> lifted(contacts.size());
  for (;;) {
    Mat3 normal = Mat3::Zero();
    Vec3 target = -Vec3(below_centre_of_mass.homogeneous()) / stiffness;
    for (std::size_t i = 0; i < contacts.size(); ++i) {
      if (lifted[i]) continue;
      const Vec3 terms = rover.contacts[i].homogeneous();
      normal += terms * terms.transpose();
      target += terms * (contacts[i].height - contacts[0].height);
    }
    if (normal.determinant() < 1e-6 * square(rover.wheelbase * rover.track)) return false;
    const Vec3 body = normal.inverse() * target;
    for (std::size_t i = 0; i < contacts.size(); ++i) {
      contacts[i].load =
          lifted[i]
              ? 0
              : stiffness * (contacts[i].height - contacts[0].height - body.dot(Vec3(rover.contacts[i].homogeneous())));
    }
    const auto weakest = std::min_element(contacts.begin(), contacts.end(),
                                          [](const Contact& a, const Contact& b) { return a.load < b.load; });
    if (weakest->load >= -1e-9) return true;
    lifted[weakest - contacts.begin()] = true;
  }
}

}  // namespace

Pose Stance::map_from_rover(const Pose2& pose) const {
  return {rotation_from_rpy(roll, -pitch, pose.heading), {pose.position.x(), pose.position.y(), height}};
}

Stance settle(const Ground& ground, const Rover& rover, const Pose2& pose) {
  const Vec2 forward = pose.forward(), left(-forward.y(), forward.x());
  Stance stance;
  stance.contacts.reserve(rover.contacts.size());
  for (const Vec2& place : rover.contacts) {
    const Contact& contact = stance.contacts.emplace_back(
        rest_wheel(ground, rover, pose.position + place.x() * forward + place.y() * left, forward));
    if (std::isnan(contact.height)) return {};
  }
  const Vec3 plane = fit_plane(rover.contacts, [&](std::size_t i) { return stance.contacts[i].height; });
  stance.known = true;
  stance.height = plane.z() - rover.wheel_radius * (std::sqrt(1 + square(plane.x())) - 1);
  stance.pitch = std::atan(plane.x());
  stance.roll = std::atan(plane.y() * std::cos(stance.pitch));
  stance.stable = share_weight(rover, -rover.centre_of_mass_height * plane.head<2>(), stance.contacts);
  return stance;
}

}  // namespace shadowline
