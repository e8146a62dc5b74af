#pragma once

#include <opencv2/core.hpp>
#include <vector>

namespace shadowline {

// Along a row, level ground is nearest in the middle, so its disparity bows. A window that an edge cuts on one side
// would be biased by that slope, so refinement works with the bow taken out.
struct GroundBow {
  // The bow at a pixel is its row's parallax in pixels, times its column's share. Both are empty for no bow.
  std::vector<float> parallax_of_row;
  std::vector<float> share_of_column;

  bool fits(cv::Size size) const {
    return parallax_of_row.empty() ||
           (std::ssize(parallax_of_row) == size.height && std::ssize(share_of_column) == size.width);
  }
  // Adds `sign` times the bow of row `y` to that row's disparities.
  void add_to_row(int y, float sign, float* disparity) const;
};

}  // namespace shadowline
