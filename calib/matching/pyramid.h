#pragma once

#include <vector>

#include "core/geometry.h"
#include "core/types/frame.h"

namespace shadowline {

// A frame at halving sizes, with two levels or more. Pixel p of level k lies at 2^k p in the frame.
struct Pyramid {
  std::vector<cv::Mat1w> levels;
  // At level 1: non-zero within a patch's reach of an unusable pixel.
  cv::Mat1b near_unusable;

  // Whether a whole patch around this full-size pixel lies on usable pixels of the frame.
  bool holds_patch(const Vec2& pixel) const;
};

Pyramid build_pyramid(const Frame& frame);

// The pyramid of the same frame at half its size.
Pyramid halved(const Pyramid& pyramid);

// The strongest Harris corner in each cell of a grid of about `count` cells, so that they spread over the frame.
std::vector<Vec2> spread_corners(const Pyramid& pyramid, int count);

}  // namespace shadowline
