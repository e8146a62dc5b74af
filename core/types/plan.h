#pragma once

#include <map>

#include "core/types/ground.h"

namespace shadowline {

// An arc; a straight line if it does not turn, and a point turn if it has no length.
struct Motion {
  // In metres, negative for backward.
  double length = 0;
  // In radians, positive to the left.
  double turn = 0;

  Pose2 from(const Pose2& pose, double share = 1) const { return pose.advanced(share * length, share * turn); }
};

// Straight segments from one corner to the next, with a point turn at each corner.
struct Polyline {
  std::vector<Vec2> corners;
  // For each segment, whether the rover drives it backward. Those past the end of this list are driven forward.
  std::vector<bool> backward;

  bool is_backward(std::size_t segment) const { return segment < backward.size() && backward[segment]; }
  // The rover's, which is against its way where it drives backward.
  double heading_on(std::size_t segment) const {
    const Vec2 way = corners[segment + 1] - corners[segment];
    return heading_of(is_backward(segment) ? Vec2(-way) : way);
  }
  void add(const Vec2& corner, bool backward_to_it) {
    backward.resize(corners.size() - 1);
    corners.push_back(corner);
    backward.push_back(backward_to_it);
  }
};

// A point turn and a straight drive for each segment, and a last turn if a heading is asked for.
std::vector<Motion> motions_along(const Polyline& line, double start_heading, std::optional<double> goal_heading);

// The commands that make these motions, in sizes that movement rules commonly allow. `track` is the rover's.
Chain chain_of(const std::vector<Motion>& motions, double wheel_rate, double track);

struct Plan {
  Pose2 start;
  // What the rover does from there.
  std::vector<Motion> motions;
  // Closely spaced poses along them.
  std::vector<Pose2> path;
  // The same way for whoever follows only straight lines: arcs are cut into chords.
  Polyline segments;
  // For the grid planner, both are of the unsmoothed path.
  double length = 0;
  double cost = 0;
  // The metres with a wheel on ground that is taken as safe unseen.
  double unseen_length = 0;
  // Set if the rover starts within its margin of a hazard. It then gets clear in the first metres and segments.
  struct Departure {
    double length = 0;
    std::size_t segments = 0;
  };
  std::optional<Departure> departure;
};

// A place that the scientists want visited.
struct PointOfReference {
  std::string name;
  Vec2 position;
  // Higher is more important.
  double priority = 1;
  std::string comment;
};

struct TourVisit {
  std::string name;
  // The index of its corner in the plan's segments.
  std::size_t corner = 0;
  std::string comment;
};

struct Tour {
  Plan plan;
  // In the order driven.
  std::vector<TourVisit> visits;
  // With the reason.
  std::map<std::string, std::string> unreached;
};

}  // namespace shadowline
