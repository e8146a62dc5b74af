#pragma once

#include "core/types/ground.h"
#include "core/types/terrain.h"
#include "io/driving/rover_file.h"
#include "tests/support/scratch.h"

namespace shadowline {

using Heights = std::function<double(const Vec2&)>;

// Ground from a formula.
class FormulaGround : public Ground {
 public:
  // Knowing the formula's `top` only saves time.
  explicit FormulaGround(Heights heights, double sigma = 0, double top = kDoubleInfinity)
      : heights_(std::move(heights)), sigma_(sigma), top_(top) {}
  double height(const Vec2& place) const override { return heights_(place); }
  double sigma(const Vec2& /*place*/) const override { return sigma_; }
  double highest(const Box2& /*area*/) const override { return top_; }

 private:
  Heights heights_;
  double sigma_;
  double top_;
};

inline double level(const Vec2& /*place*/) { return 0; }

// Level ground with an upright cylinder on it.
inline Heights post_at(const Vec2& centre, double radius, double height) {
  return [=](const Vec2& place) { return (place - centre).norm() < radius ? height : 0; };
}

// Where the formula gives NaN, the cell is occluded.
inline Dem dem_of(const Grid& grid, const Heights& heights) {
  Dem dem{.grid = grid, .height = cv::Mat1f(grid.size), .state = cv::Mat1b(grid.size, kCellOccluded)};
  for (int y = 0; y < grid.size.height; ++y) {
    for (int x = 0; x < grid.size.width; ++x) dem.height(y, x) = static_cast<float>(heights(grid.centre(x, y)));
  }
  dem.state.setTo(kCellMeasured, known_mask(dem.height));
  return dem;
}

// Whether two rasters hold the same bits, NaN included.
inline bool identical(const cv::Mat& a, const cv::Mat& b) {
  return a.size() == b.size() && a.type() == b.type() &&
         std::memcmp(a.clone().data, b.clone().data, a.total() * a.elemSize()) == 0;
}

inline double share_of(const cv::Mat& mask) { return cv::countNonZero(mask) / static_cast<double>(mask.total()); }

inline Rover example_rover() { return read_rover(source_file("examples/rover.yaml")); }

}  // namespace shadowline
