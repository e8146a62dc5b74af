#pragma once

#include "core/headings.h"
#include "costmap/obstacles.h"

namespace shadowline {

// For each cell, the `HeadingSet` at which every part of the rover keeps its margin from its own obstacles and from the
// map's edge: wherever in the cell the centre is, and at any heading in the sector. `hazards` is non-zero where it
// cannot turn freely.
cv::Mat1i fitting_headings(const Grid& grid, const Obstacles& obstacles, const cv::Mat1b& hazards,
                           const RoverShape& rover);

// What a metre costs where only some headings fit, and NaN elsewhere.
cv::Mat1f price_tight_places(const cv::Mat1f& cost, const cv::Mat1b& hazards, const cv::Mat1i& headings);

}  // namespace shadowline
