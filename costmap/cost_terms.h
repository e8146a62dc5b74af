#pragma once

#include "costmap/build_cost_map.h"
#include "costmap/gaps.h"
#include "costmap/relief.h"

// What a metre of ground costs. cost_terms.cpp says how to add a term.
namespace shadowline {

// What the terms measure, as rasters. Each is a share of the rover's limit: 0 is perfect ground, and 1 is the limit.
struct TermShares {
  cv::Mat1f slope;
  // A step is in the first of these if it stands out from the noise, else in the second.
  cv::Mat1f step;
  cv::Mat1f doubtful_step;
  cv::Mat1f roughness;
  cv::Mat1f belly;
  cv::Mat1f uncertainty;
  cv::Mat1f looseness;
  // Non-zero inside an operator's orange zone.
  cv::Mat1b marked_orange;
  // In metres: how much higher than measured each step may be.
  cv::Mat1f allowance;
};

// In metres, the roughness that counts as 1.
double roughness_limit(const Grid& grid, const Rover& rover);

// For each cell itself. `looseness` is the overlay's own matrix, if it has one. `noise` is the `noise_ceiling`.
TermShares measure_terms(const Dem& dem, const AssumedGround& ground, const Relief& relief, const cv::Mat1f& noise,
                         const Rover& rover, const Overlay& overlay);

struct PricedGround {
  // Of a metre, 1 or more.
  cv::Mat1f cost;
  // 255 where a term is near its limit, or the operator has marked the ground.
  cv::Mat1b orange;
  // 255 where uncertainty alone would make it orange.
  cv::Mat1b uncertain;
};

// For a rover with its centre on each cell, whether or not that is allowed.
PricedGround price_ground(const Grid& grid, const TermShares& of_cells, const Rover& rover,
                          const CostMapOptions& options);

}  // namespace shadowline
