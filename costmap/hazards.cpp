#include "costmap/hazards.h"

#include <algorithm>
#include <vector>

#include "core/parallel.h"
#include "costmap/windows.h"

namespace shadowline {
namespace {

// All that lies past the map's edge is unknown.
cv::Mat1b hazards_of_map_edge(const Grid& grid, double reach) {
  const cv::Point border(cvCeil(reach / grid.cell_x), cvCeil(reach / grid.cell_y));
  const cv::Rect inside = cv::Rect(border, grid.size - cv::Size(2 * border)) & cv::Rect({}, grid.size);
  cv::Mat1b hazards(grid.size, kNearUnknown);
  hazards(inside) = 0;
  return hazards;
}

cv::Mat1b grow_one_hazard(const Grid& grid, const Obstacles& obstacles, const RoverShape& rover, int hazard) {
  std::vector<BodyPart> parts = rover.parts();
  std::ranges::sort(parts, std::greater(), &BodyPart::reach);
  cv::Mat1b grown = cv::Mat1b::zeros(grid.size);
  // What has been grown by a longer reach need not be grown again.
  cv::Mat1b done = cv::Mat1b::zeros(grid.size);
  for (const BodyPart& part : parts) {
    cv::Mat1b cells = (obstacles.to(part.kind) & hazard) != 0;
    if (hazard == kNearUnknown && part.kind == PartKind::kWheel) cells &= ~obstacles.holes;
    if (cv::countNonZero(cells & ~done) == 0) continue;
    grown |= cells_within(cells, grid, part.reach() + rover.margin());
    done |= cells;
  }
  if (hazard == kNearUnknown) {
    grown |= cells_within(obstacles.holes, grid, rover.hole_keep_out_radius());
    grown |= cells_within(obstacles.cracks != 0, grid, rover.hub_reach() + rover.margin());
  }
  return grown & hazard;
}

}  // namespace

cv::Mat1b grow_obstacles(const Grid& grid, const Obstacles& obstacles, const RoverShape& rover) {
  constexpr std::array kCauses = {kTooHighStep, kHitsBelly, kNearUnknown, kKeptOut, kTooUncertain, kNearVehicle};
  std::vector<cv::Mat1b> grown(kCauses.size());
  parallel_for(static_cast<int>(kCauses.size()),
               [&](int index) { grown[index] = grow_one_hazard(grid, obstacles, rover, kCauses[index]); });
  cv::Mat1b hazards = hazards_of_map_edge(grid, rover.keep_out_radius());
  for (const cv::Mat1b& bits : grown) hazards |= bits;
  return hazards;
}

cv::Mat1b grow_stance_hazards(const Grid& grid, const TermShares& of_cells, const RoverShape& rover) {
  return (cells_within(of_cells.slope > 1, grid, rover.margin()) & kTooSteep) |
         (cells_within(of_cells.roughness > 1, grid, rover.margin()) & kTooRough);
}

}  // namespace shadowline
