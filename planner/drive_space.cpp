#include "planner/drive_space.h"

#include <algorithm>

#include "core/body_contact.h"

namespace shadowline {
namespace {

// In radians: less is rounding.
constexpr double kNoTurn = 1e-6;
// What stopping for a point turn costs, in track widths of driving; a judgement. Without it, many small turns would
// cost no more than one large one.
constexpr double kStopLength = 0.1;
// A wheel slips no more backward than forward, but a rover's cameras look ahead. With this factor it backs up a metre
// or two, and turns about for a longer way.
constexpr double kReverseFactor = 1.5;
// An arc is followed across the cells in chords of this turn, which stray from it by 0.03% of its radius.
constexpr double kTurnPerProbe = kSectorWidth / 4;
// A wheel feels the ground over about its radius, so stances half of that apart miss little.
constexpr double kStancesPerWheelRadius = 2;

double effort_of(const DriveSpace& space, const Motion& motion) {
  if (space.effort) return space.effort(motion);
  return std::abs(motion.length) + std::abs(motion.turn) * space.rover.track / 2;
}

}  // namespace

double DriveSpace::turn_length(double turn) const {
  const double angle = std::abs(wrap_angle(turn));
  return angle < kNoTurn ? 0 : kStopLength * rover.track + effort_of(*this, {.turn = angle});
}

double DriveSpace::drive_price(const Motion& motion, double straight_cost) const {
  const double length = std::abs(motion.length);
  const double for_turning = motion.turn == 0 ? 1 : effort_of(*this, motion) / length;
  const double for_distance = field.distance_only * length;
  return for_distance + (straight_cost - for_distance) * for_turning * (motion.length < 0 ? kReverseFactor : 1);
}

double DriveSpace::ground_cost(const Pose2& pose, const Motion& motion) const {
  if (motion.length == 0) {
    const HeadingSet needed = headings_between(pose.heading, pose.heading + motion.turn);
    return holds_all(field.headings_at(pose.position), needed) ? 0 : kDoubleInfinity;
  }
  const int parts = std::max(cvCeil(std::abs(motion.turn) / kTurnPerProbe), 1);
  double cost = 0;
  Pose2 from = pose;
  for (int part = 1; part <= parts && std::isfinite(cost); ++part) {
    const Pose2 to = motion.from(pose, static_cast<double>(part) / parts);
    cost += field.line_cost(from.position, to.position, headings_swept(from.heading, motion.turn / parts));
    from = to;
  }
  return cost;
}

double DriveSpace::price(const Pose2& pose, const Motion& motion) const {
  const double cost = ground_cost(pose, motion);
  if (std::isinf(cost)) return cost;
  if (motion.length != 0) return drive_price(motion, cost);
  return turn_length(motion.turn) * (field.cost(field.grid.cell_at(pose.position)) - field.distance_only);
}

std::optional<Pose2> DriveSpace::first_stance_fault(const Pose2& pose, const Motion& motion) const {
  if (ground == nullptr) return {};
  const double travel = std::abs(motion.length) + std::abs(motion.turn) * rover.radius();
  // Nor can the ground change within a part of a cell.
  const double apart = std::max(rover.wheel_radius, ground->resolution()) / kStancesPerWheelRadius;
  const int steps = cvCeil(travel / apart - kNoTurn);
  for (int step = 1; step <= steps; ++step) {
    const Pose2 next = motion.from(pose, static_cast<double>(step) / steps);
    if (stance_fault(*ground, rover, next) != nullptr) return next;
  }
  return {};
}

double tilt_at(const Ground& ground, const Rover& rover, const Pose2& pose) {
  return std::atan(plane_under(ground, rover.contacts, pose).head<2>().norm());
}

// Unknown ground is left to the cost map: a comparison with its NaN finds no fault.
const char* stance_fault(const Ground& ground, const Rover& rover, const Pose2& pose) {
  const Vec3 plane = plane_under(ground, rover.contacts, pose);
  if (std::atan(plane.head<2>().norm()) > rover.max_slope) return "tilt";
  for (const BodyPart& part : rover.parts()) {
    if (part.kind == PartKind::kWheel || !find_contact(ground, part, pose, plane)) continue;
    return part.kind == PartKind::kPanel ? "panel clearance" : "belly clearance";
  }
  return nullptr;
}

}  // namespace shadowline
