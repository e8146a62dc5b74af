#pragma once

#include "core/map_frame.h"
#include "core/types/plan.h"
#include "io/text/json.h"

namespace shadowline {

// A plan with all that its files say about it.
struct PlanReport {
  // In the raster's metres, which `frame` turns into the map's coordinates.
  Tour tour;
  MapFrame frame;
  // The commands that drive it, as one chain that starts in the map's coordinates.
  Chains commands;
  std::string rover;
  std::string planner;
  // Tells the work directory's map that it was made on from any other; empty for a raster.
  std::string map_digest;
  // The metres of tether that were left at its start.
  double tether = kDoubleInfinity;
};

Json plan_json(const PlanReport& report);

// The extension chooses the format: .geojson, .csv, and JSON for any other.
void write_plan(const fs::path& path, const PlanReport& report);

}  // namespace shadowline
