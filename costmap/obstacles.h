#pragma once

#include <array>

#include "costmap/cost_terms.h"

namespace shadowline {

// What keeps each part of the rover off each cell. Nothing here has been grown.
struct Obstacles {
  // `Hazard` bits, for each `PartKind`. Empty for a kind that the rover lacks.
  std::array<cv::Mat1b, 4> causes;
  // As in `AssumedGround`: obstacles to the wheels at some headings only.
  cv::Mat1i cracks;
  // The unknown cells that a line of sight passed low over, so that they can hide a hole but no rock.
  cv::Mat1b holes;
  // 255 where the ground under a rover with its centre there is too steep or too rough, those obstacles apart.
  cv::Mat1b bad_stance;

  const cv::Mat1b& to(PartKind kind) const { return causes[static_cast<std::size_t>(kind)]; }
  cv::Mat1b& to(PartKind kind) { return causes[static_cast<std::size_t>(kind)]; }
  // As `CostMap::obstacles`.
  cv::Mat1b as_layer() const;
};

Obstacles find_obstacles(const Dem& dem, const AssumedGround& ground, const Relief& relief, const TermShares& of_cells,
                         const Rover& rover, const CostMapOptions& options);

// The cells of the mask as walls, which are in the way of every part.
Obstacles walls_at(const cv::Mat1b& mask, const RoverShape& rover);

}  // namespace shadowline
