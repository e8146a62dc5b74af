#pragma once

#include "traverse/pose_graph.h"
#include "traverse/stop_model.h"

namespace shadowline {

// Whether the input says how far apart two stops are. Equal positions say nothing: they are placeholders.
bool has_odometry(const std::vector<StopInput>& stops, int from, int to);

// The graph of what the input states, without links.
PoseGraph odometry_graph(const std::vector<StopInput>& stops);

}  // namespace shadowline
