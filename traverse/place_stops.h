#pragma once

#include "core/parallel.h"
#include "core/types/traverse.h"
#include "traverse/stop_model.h"

namespace shadowline {

// Registers each stop with the one before it, then with those that turn out to be near, and solves the pose graph.
// The result does not depend on the number of threads.
Placing place_stops(const std::vector<StopInput>& stops, const Progress& progress = {});

}  // namespace shadowline
