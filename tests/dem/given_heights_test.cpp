#include "dem/given_heights.h"

#include "dem/build_dem.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

TEST(GivenHeights, FillersAreHolesThatCanBeFilled) {
  const Grid grid = square_grid(1, 4);
  cv::Mat1f heights(grid.size, 2.5F);
  heights(3, 3) = kNan;
  heights(5, 2) = -std::numeric_limits<float>::max();
  const Dem dem = dem_of_heights(grid, heights, "heights");
  EXPECT_EQ(cv::countNonZero(dem.state == kCellUnmatched), 2);
  for (const float height : fill_holes(dem)) EXPECT_NEAR(height, 2.5, 1e-5);
}

}  // namespace
}  // namespace shadowline
