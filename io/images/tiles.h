#pragma once

#include <vector>

#include "core/types/frame.h"

namespace shadowline {

struct PlacedTile {
  Frame frame;
  // Where it lies in the whole frame, which starts at 0, 0.
  cv::Rect window;
};

// One frame from tiles that overlap or touch. Each may have been stretched on its own, so each gets the gain and the
// offset with which it agrees with its neighbours. What no tile covers is outside the field.
Frame join_tiles(const std::vector<PlacedTile>& tiles);

}  // namespace shadowline
