#pragma once

#include <functional>
#include <optional>

#include "core/types/plan.h"
#include "core/types/rover.h"
#include "planner/cost_field.h"

namespace shadowline {

struct Endpoint {
  Vec2 position;
  // Empty for any.
  std::optional<double> heading;
};

// How far a motion rolls the fastest wheel, slip included, in metres of driving straight.
using Effort = std::function<double(const Motion&)>;

// Where a rover can go, and what each motion costs it.
struct DriveSpace {
  CostField field;
  const Rover& rover;
  // For checks of the rover's stance; may be null.
  const Ground* ground = nullptr;
  // If it is empty, no wheel slips.
  Effort effort;
  // As in `CostMap`. Either may be empty.
  cv::Mat1b obstacles;
  cv::Mat1b hazards;

  // In metres of driving: the effort of a point turn the shorter way round, and a little for having to stop.
  double turn_length(double turn) const;
  // What driving costs, if it would cost `straight_cost` to drive as far straight ahead over the same ground.
  double drive_price(const Motion& motion, double straight_cost) const;
  // The field's costs along the motion. Infinite if the rover does not fit all the way.
  double ground_cost(const Pose2& pose, const Motion& motion) const;
  // The same with the effort of turning and the dislike of reversing.
  double price(const Pose2& pose, const Motion& motion) const;
  // The first pose after this one at which `stance_fault` finds one.
  std::optional<Pose2> first_stance_fault(const Pose2& pose, const Motion& motion) const;
};

// In radians, of a rover that stands there. NaN on unknown ground.
double tilt_at(const Ground& ground, const Rover& rover, const Pose2& pose);
// Why the rover cannot stand there: its tilt, or ground that touches its belly, body or panels. Null if it can.
const char* stance_fault(const Ground& ground, const Rover& rover, const Pose2& pose);

// In metres, between the positions that are searched and between a plan's poses. A tenth of the rover's diameter finds
// all but the tightest gaps, and the search's time grows with the square of the density.
inline double path_spacing(const Rover& rover) {
  constexpr double kPositionsPerRadius = 5;
  return rover.radius() / kPositionsPerRadius;
}

}  // namespace shadowline
