#pragma once

#include <vector>

#include "core/types/traverse.h"

namespace shadowline {

// What is known of stop `to` in the frame of stop `from`.
struct PoseEdge {
  int from = 0;
  int to = 0;
  Pose measured;
  // Of a step of that pose, as in pose_equations.h. It may be singular.
  Mat6 information = Mat6::Zero();
  // If so, the measured translation is along the map's axes, as it is where `from` states no attitude.
  bool is_along_map = false;
};

// A pose here is `map_from_stop`, for a stop's frame whose z axis is up if its inclinometer is right.
struct PoseGraph {
  // The first stop stays here.
  Pose first;
  // One edge from an earlier stop to each stop but the first, with information in every direction, in the order of
  // `to`.
  std::vector<PoseEdge> odometry;
  // Each from an earlier stop to a later one. Any of them may be false.
  std::vector<PoseEdge> links;
  // For each stop, the standard deviation of its inclinometer in radians; infinite for none.
  std::vector<double> tilt_sigmas;
};

struct SolvedGraph {
  std::vector<Pose> poses;
  // For each link: whether it agrees with the rest, so that it counts.
  std::vector<bool> is_used;
};

// For each stop, as in `PlacedStop`.
struct GraphCovariances {
  std::vector<Mat6> against_first;
  std::vector<Mat6> local;
};

// Both throw `NoAnswer` if the solver fails.
SolvedGraph solve_pose_graph(const PoseGraph& graph);
GraphCovariances pose_covariances(const PoseGraph& graph, const SolvedGraph& solved);

// From where the edge puts its later stop to where the poses do, as a step.
Vec6 edge_error(const PoseEdge& edge, const std::vector<Pose>& poses);
// The same as a Mahalanobis distance.
double edge_sigmas(const PoseEdge& edge, const std::vector<Pose>& poses);

}  // namespace shadowline
