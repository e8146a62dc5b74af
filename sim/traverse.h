#pragma once

#include "sim/site.h"

namespace shadowline {

// The stops of the scene's traverse, which it must have. They lie on an arc about the landscape's middle, and each
// stands on the ground there. The first is stated exactly, and the errors of odometry build up from it.
std::vector<SimulatedStop> simulate_stops(const Scene& scene, const Landscape& landscape, std::uint64_t seed);

// The site of one of them, under the sun as it has moved by then. `landscape` is that of the scene and the seed.
SimulatedSite simulate_stop(const Scene& scene, const Landscape& landscape, std::uint64_t seed,
                            const SimulatedStop& stop);

// How far the stops lie from the landscape's middle at the most, in metres.
double traverse_radius(const TraverseOptions& options);

}  // namespace shadowline
