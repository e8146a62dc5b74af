#include "costmap/hazards.h"

#include <vector>

#include "core/parallel.h"
#include "costmap/windows.h"

namespace shadowline {
namespace {

struct HazardSource {
  Hazard hazard;
  cv::Mat1b cells;
  // How far the rover's centre must stay from those cells, in metres.
  double reach;
};

// All that lies past the map's edge is unknown.
cv::Mat1b hazards_of_map_edge(const Grid& grid, double reach) {
  const cv::Point border(cvFloor(reach / grid.cell_x + 0.5), cvFloor(reach / grid.cell_y + 0.5));
  const cv::Rect inside = cv::Rect(border, grid.size - cv::Size(2 * border)) & cv::Rect({}, grid.size);
  cv::Mat1b hazards(grid.size, kNearUnknown);
  hazards(inside) = 0;
  return hazards;
}

}  // namespace

cv::Mat1b grow_hazards(const Grid& grid, const TermShares& of_cells, const AssumedGround& ground, const Rover& rover,
                       const Overlay& overlay) {
  const double reach = rover.keep_out_radius();
  std::vector<HazardSource> sources = {{kTooSteep, of_cells.slope > 1, reach},
                                       {kTooHighStep, of_cells.step > 1, reach},
                                       // Roughness is already over the footprint.
                                       {kTooRough, of_cells.roughness > 1, rover.margin()},
                                       {kHitsBelly, of_cells.belly > 1, reach},
                                       {kNearUnknown, ground.unknown, reach},
                                       {kTooUncertain, of_cells.doubtful_step > 1, reach}};
  if (!overlay.zones.empty()) sources.push_back({kKeptOut, overlay.zones == kZoneRed, reach});

  std::vector<cv::Mat1b> grown(sources.size());
  parallel_for(static_cast<int>(sources.size()), [&](int index) {
    const HazardSource& source = sources[index];
    grown[index] = cells_within(source.cells, grid, source.reach) & source.hazard;
  });
  cv::Mat1b hazards = hazards_of_map_edge(grid, reach);
  for (const cv::Mat1b& bits : grown) hazards |= bits;
  return hazards;
}

}  // namespace shadowline
