#include "evaluator/stance.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

namespace shadowline {
namespace {

// The rim is tried against the ground every 11°, to each side of straight down. Fewer samples miss small stones, and
// each one costs a look-up for every wheel and step. The outermost reach 97% of the radius.
constexpr int kRimSamples = 15;
constexpr double kWidestRimAngle = radians(77);
constexpr double kRimAngleStep = 2 * kWidestRimAngle / (kRimSamples - 1);
// A wheel rests on two lines, this many wheel widths to each side of its middle: near its edges, but not so near that
// it climbs what it only grazes.
constexpr double kRimLineOffset = 0.35;
// Soil yields to a small difference in height between the two lines, so they share the wheel equally at first. The
// higher one's share grows by tilt² over this, and is all of it at a tilt of sqrt(2), or 55°. A judgement.
constexpr double kEdgeYield = 4;
// A steeper contact would push the wheel aside with a force out of all proportion to its load.
constexpr double kSteepestLean = radians(50);
// The wheels on the ground lie on one line if their normal matrix's determinant is below this share of
// (wheelbase × track)². For four wheels at the corners the share is 4.
constexpr double kCollinearShare = 1e-6;
// A negative share of the weight as small as this is rounding.
constexpr double kLoadRounding = 1e-9;

// A circle that rests on one line of ground.
struct RimContact {
  double hub_height = 0;
  // Where it touches, forward from straight down, in radians. This is also the ground's slope there.
  double angle = 0;
};

double rim_angle(double sample) { return sample * kRimAngleStep - kWidestRimAngle; }

// For a radius of 1: how far each sample is ahead of the hub, and below it.
std::array<Vec2, kRimSamples> sample_rim() {
  std::array<Vec2, kRimSamples> rim;
  for (int i = 0; i < kRimSamples; ++i) rim[i] = {std::sin(rim_angle(i)), std::cos(rim_angle(i))};
  return rim;
}

// The highest of the hub heights that the samples ask for, refined by the parabola through it and its neighbours.
RimContact highest_contact(const std::array<double, kRimSamples>& hub_heights, double radius) {
  const auto best = static_cast<int>(std::max_element(hub_heights.begin(), hub_heights.end()) - hub_heights.begin());
  if (best == 0 || best == kRimSamples - 1) return {.hub_height = hub_heights[best], .angle = rim_angle(best)};
  const double behind = hub_heights[best - 1];
  const double ahead = hub_heights[best + 1];
  const double curvature = 2 * hub_heights[best] - behind - ahead;
  const double shift = curvature > 0 ? (ahead - behind) / (2 * curvature) : 0;
  // On a plane the curvature is about r step². At a rock's edge it is far more, and the parabola would overshoot.
  const double largest_curvature = 2 * radius * square(kRimAngleStep);
  return {.hub_height = hub_heights[best] + std::min(curvature, largest_curvature) * square(shift) / 2,
          .angle = rim_angle(best + shift)};
}

// Empty if any of the ground under the circle is unknown.
std::optional<RimContact> rest_on_line(const Ground& ground, const Vec2& under_hub, const Vec2& forward,
                                       double radius) {
  static const std::array<Vec2, kRimSamples> kRim = sample_rim();
  std::array<double, kRimSamples> hub_heights{};
  for (int i = 0; i < kRimSamples; ++i) {
    hub_heights[i] = ground.height(under_hub + radius * kRim[i].x() * forward) + radius * kRim[i].y();
    if (std::isnan(hub_heights[i])) return {};
  }
  return highest_contact(hub_heights, radius);
}

// Whether all the ground that would hold the wheel up is only filled in.
bool is_over_gap(const Ground& ground, const Rover& rover, const Vec2& under_hub, const Vec2& forward) {
  if (!ground.bridged(under_hub)) return false;
  const Vec2 half_support = rover.wheel_support() / 2;
  const Vec2 left(-forward.y(), forward.x());
  // Less than a cell apart, so that no measured cell is missed.
  const Eigen::Array2i samples = (2 * half_support / ground.resolution()).array().ceil().cast<int>();
  for (int along = -samples.x(); along <= samples.x(); ++along) {
    for (int across = -samples.y(); across <= samples.y(); ++across) {
      const Vec2 offset =
          half_support.x() * along / samples.x() * forward + half_support.y() * across / samples.y() * left;
      if (!ground.bridged(under_hub + offset)) return false;
    }
  }
  return true;
}

// Without its load. The height is NaN on unknown ground.
Contact rest_wheel(const Ground& ground, const Rover& rover, const Vec2& under_hub, const Vec2& forward) {
  const Vec2 to_left = kRimLineOffset * rover.wheel_width * Vec2(-forward.y(), forward.x());
  const std::optional<RimContact> left = rest_on_line(ground, under_hub + to_left, forward, rover.wheel_radius);
  const std::optional<RimContact> right = rest_on_line(ground, under_hub - to_left, forward, rover.wheel_radius);
  if (!left || !right || is_over_gap(ground, rover, under_hub, forward)) return {.height = kNan};
  const double tilt = (left->hub_height - right->hub_height) / (2 * to_left.norm());
  const double left_share = std::clamp(0.5 + tilt * std::abs(tilt) / kEdgeYield, 0.0, 1.0);
  const double right_share = 1 - left_share;
  return {.height = left_share * left->hub_height + right_share * right->hub_height - rover.wheel_radius,
          .climb = left_share * left->angle + right_share * right->angle,
          .lean = std::clamp(std::atan(tilt), -kSteepestLean, kSteepestLean)};
}

// Sets the loads for equal springs between a rigid body and the wheels that are not lifted. False if those are in line.
//
// With p = (x, y, 1) for a wheel's place, h for its height and b for the body's plane, its load is k (h - b·p). The
// loads carry the weight and its moments if Σ load p = (centre of mass, 1). So (Σ p pᵀ) b = Σ h p - (centre, 1) / k.
bool load_springs(const Rover& rover, const Vec2& below_centre_of_mass, const std::vector<bool>& lifted,
                  std::vector<Contact>& contacts) {
  const double stiffness = 1 / (rover.suspension * static_cast<double>(contacts.size()));
  // Heights are taken from one wheel's, so that a map's large elevations cost no digits.
  const double datum = contacts[0].height;
  Mat3 normal = Mat3::Zero();
  Vec3 target = -Vec3(below_centre_of_mass.homogeneous()) / stiffness;
  for (std::size_t i = 0; i < contacts.size(); ++i) {
    if (lifted[i]) continue;
    const Vec3 place = rover.contacts[i].homogeneous();
    normal += place * place.transpose();
    target += place * (contacts[i].height - datum);
  }
  if (normal.determinant() < kCollinearShare * square(rover.wheelbase * rover.track)) return false;
  const Vec3 body = normal.inverse() * target;
  for (std::size_t i = 0; i < contacts.size(); ++i) {
    const Vec3 place = rover.contacts[i].homogeneous();
    const double compression = contacts[i].height - datum - body.dot(place);
    contacts[i].load = lifted[i] ? 0 : stiffness * compression;
  }
  return true;
}

// Sets the loads. A wheel that would have to pull is lifted, and the rest try again. False if too few remain.
bool share_weight(const Rover& rover, const Vec2& below_centre_of_mass, std::vector<Contact>& contacts) {
  std::vector<bool> lifted(contacts.size());
  while (load_springs(rover, below_centre_of_mass, lifted, contacts)) {
    const auto lightest = std::min_element(contacts.begin(), contacts.end(),
                                           [](const Contact& a, const Contact& b) { return a.load < b.load; });
    if (lightest->load >= -kLoadRounding) return true;
    lifted[lightest - contacts.begin()] = true;
  }
  return false;
}

}  // namespace

Pose Stance::map_from_rover(const Pose2& pose) const {
  return {rotation_from_rpy(roll, -pitch, pose.heading), {pose.position.x(), pose.position.y(), height}};
}

Stance settle(const Ground& ground, const Rover& rover, const Pose2& pose, std::span<const double> steering) {
  const Vec2 forward = pose.forward();
  const Vec2 left(-forward.y(), forward.x());
  Stance stance;
  stance.contacts.reserve(rover.contacts.size());
  for (std::size_t i = 0; i < rover.contacts.size(); ++i) {
    const Vec2 under_hub = pose.position + rover.contacts[i].x() * forward + rover.contacts[i].y() * left;
    const Vec2 rolling = steering.empty() ? forward : Pose2{.heading = pose.heading + steering[i]}.forward();
    const Contact contact = rest_wheel(ground, rover, under_hub, rolling);
    if (std::isnan(contact.height)) return {};
    stance.contacts.push_back(contact);
  }
  const Vec3 plane = fit_plane(rover.contacts, [&](std::size_t i) { return stance.contacts[i].height; });
  const Vec2 gradient = plane.head<2>();
  stance.known = true;
  // On a slope the hub is r / cos(pitch) above the ground, so the wheel's lowest point is clear of it.
  stance.height = plane.z() - rover.wheel_radius * (std::sqrt(1 + square(gradient.x())) - 1);
  stance.pitch = std::atan(gradient.x());
  stance.roll = std::atan(gradient.y() * std::cos(stance.pitch));
  const Vec2 below_centre_of_mass = -rover.centre_of_mass_height * gradient;
  stance.stable = share_weight(rover, below_centre_of_mass, stance.contacts);
  return stance;
}

}  // namespace shadowline
