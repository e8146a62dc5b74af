#include "dem/given_heights.h"

#include "core/error.h"

namespace shadowline {

Dem dem_of_heights(const Grid& grid, cv::Mat1f heights, const std::string& source) {
  // Some programs mark no data with the largest float, and do not declare it.
  constexpr double kFiller = 1e30;
  if (std::min(heights.rows, heights.cols) < 3) throw InputError("{}: a DEM needs at least 3 × 3 cells", source);
  const cv::Mat1b measured = cv::abs(heights) < kFiller;
  Dem dem{.grid = grid, .height = std::move(heights), .state = cv::Mat1b(grid.size, kCellUnmatched)};
  dem.height.setTo(kNan, ~measured);
  dem.state.setTo(kCellMeasured, measured);
  return dem;
}

}  // namespace shadowline
