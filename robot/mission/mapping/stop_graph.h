#pragma once

#include "robot/mission/mapping/overhead_match.h"
#include "robot/mission/messages.h"
#include "robot/mission/rover_system.h"
#include "traverse/pose_graph.h"

namespace shadowline {

// A place where the rover stood and looked.
struct GraphStop {
  // Of all its looks together.
  OverheadView view;
  std::vector<double> directions;
  WheelOdometry odometry;
  Inclination inclination;
  Pose map_from_stop;
  // From the earlier stop that places it; empty for the first, and for one that matches none.
  std::optional<PoseEdge> edge;
};

// The pose graph of a rover's mapping (Schwendner et al., II.C). All of its map can be made again from this.
struct StopGraph {
  // Only the last can be lost.
  std::vector<GraphStop> stops;
  // Where the rover has come back to ground that it knew.
  std::vector<PoseEdge> closures;
  int looks = 0;
  // As in `RoverMap`. Before its first turn, the rover assumes the skidding of loose sand.
  double turn_gain = 0.7;
  double progress = 1;
  // A point turn slides the rover downhill by this many of its lengths, for each radian and each unit of gradient.
  double slide_gain = 1;

  bool is_lost() const { return stops.size() > 1 && !stops.back().edge; }
};

// As in `RoverMap`, at the last stop.
Vec2 expected_slide(const RoverSystem& system, const StopGraph& graph);

// In metres from the rover: how far its views give heights.
double mapping_range(const RoverSystem& system);

// Adds a survey to the last stop if the rover has not moved since, and else as a new stop, which it places. Returns the
// ground that this survey shows, in the stop's frame.
Dem add_survey(const RoverSystem& system, const MatchedViews& views, StopGraph& graph);

// Tries to match the last stop with a much earlier one, and then solves the graph again. Returns how far that moved the
// last stop's ground at the most, in metres; empty if there is no such match.
std::optional<double> close_loop(const RoverSystem& system, StopGraph& graph);

}  // namespace shadowline
