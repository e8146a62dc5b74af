#pragma once

#include "core/parallel.h"
#include "core/types/terrain.h"
#include "dem/radiometry.h"
#include "dem/shadow_line.h"

namespace shadowline {

// Returns the radius around the vehicle out to which the views give useful heights, in whole metres.
double resolvable_radius(const ViewSource& source);
// Returns the size of a pixel on the ground well out in that radius, as 1, 2 or 5 times a power of ten metres. Where a
// few views reach much further than the others, it stays near to what the others resolve, if the grid's size allows.
double resolvable_cell(const ViewSource& source, double radius);
// Returns the resolvable radius, or less if only a much coarser cell than the near views resolve would reach so far.
double radius_for_default_cell(const ViewSource& source);

// Hands what each view says of the grid's cells to `visit`, one at a time and in their order.
using ViewVisitor = std::function<void(const ViewCells&, const PlacedView&)>;
void for_each_view_on_grid(const Grid& grid, const ViewSource& source, const Radiometry& radiometry,
                           const ShadowLineOptions& options, const ViewVisitor& visit, const Progress& progress = {});

// Fuses all views on a grid that may lie anywhere in the map. The result does not depend on the number of threads.
Dem build_dem(const Grid& grid, const ViewSource& source, const Radiometry& radiometry,
              const ShadowLineOptions& options, const Progress& progress = {});

// Returns the heights with the holes that are in view filled smoothly, and never above their ceilings. These are
// guesses.
cv::Mat1f fill_holes(const Dem& dem);

}  // namespace shadowline
