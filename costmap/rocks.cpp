#include "costmap/rocks.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "costmap/windows.h"

// The numbers here are judgements.
namespace shadowline {
namespace {

// Half the width of the widest rock is the rover's length, but at least this many metres: boulders are no smaller for
// a small rover. Anything wider is ground.
constexpr double kLeastRockReach = 0.5;
// The trend is taken over so many times that reach, so that a rock hardly lifts it.
constexpr int kRockTrendReaches = 2;
// A rock's side shows a step of at least this share of the lowest rock's height. It is below 1 because a rounded rock
// does not rise all at once; much less would take in gentle mounds.
constexpr double kLeastSideStep = 0.8;
// What is longer than so many times its height is a ridge or a crater's rim, which a round rock would misrepresent.
constexpr double kLongestRockInHeights = 12;

// The white top-hat transform: the height above what is left when everything narrower than the window is cut off.
cv::Mat1f height_above_surroundings(const Grid& grid, const cv::Mat1f& heights, const Rover& rover) {
  const cv::Size reach = window_reach(grid, std::max(rover.length, kLeastRockReach));
  const cv::Mat1f detrended = height_above_trend(heights, reach * kRockTrendReaches);
  return detrended - window_maximum(window_minimum(detrended, reach), reach);
}

// The largest values within one connected patch of cells.
struct RockPeak {
  float prominence = 0;
  float step = 0;
};

std::vector<RockPeak> peaks_by_label(const cv::Mat1i& labels, int count, const cv::Mat1f& prominence,
                                     const cv::Mat1f& step) {
  std::vector<RockPeak> peaks(count);
  for (int y = 0; y < labels.rows; ++y) {
    for (int x = 0; x < labels.cols; ++x) {
      RockPeak& peak = peaks[labels(y, x)];
      peak.prominence = std::max(peak.prominence, prominence(y, x));
      peak.step = std::max(peak.step, step(y, x));
    }
  }
  return peaks;
}

}  // namespace

std::vector<Rock> find_rocks(const Grid& grid, const cv::Mat1f& heights, const cv::Mat1b& measured,
                             const Relief& relief, const Rover& rover) {
  ensure(heights.size() == grid.size && measured.size() == grid.size && relief.step.size() == grid.size,
         "the layers that rocks are found in fill one grid");
  const cv::Mat1f prominence = height_above_surroundings(grid, heights, rover);
  const double lowest_rock = rover.impact_heights[0];
  cv::Mat1b on_rock = (relief.step > kLeastSideStep * lowest_rock) & (prominence > lowest_rock) & measured;
  cv::morphologyEx(on_rock, on_rock, cv::MORPH_CLOSE, cv::Mat());
  cv::Mat1i labels;
  cv::Mat1i bounds;
  cv::Mat1d centres;
  const int count = cv::connectedComponentsWithStats(on_rock, labels, bounds, centres);
  const std::vector<RockPeak> peaks = peaks_by_label(labels, count, prominence, relief.step);

  std::vector<Rock> rocks;
  // Label 0 is the ground.
  for (int label = 1; label < count; ++label) {
    const double extent =
        std::max(bounds(label, cv::CC_STAT_WIDTH) * grid.cell_x, bounds(label, cv::CC_STAT_HEIGHT) * grid.cell_y);
    // A small rock's whole height is one step, and its prominence would add the swell that it lies on.
    const bool small = extent <= 2 * rover.wheel_radius;
    const RockPeak& peak = peaks[label];
    const double height = small ? std::min(peak.prominence, peak.step) : peak.prominence;
    const int level = rover.impact_level(height);
    if (level == 0 || extent > kLongestRockInHeights * height) continue;
    const Vec2 centre = grid.centre(centres(label, 0), centres(label, 1));
    rocks.push_back({.centre = centre, .height = height, .radius = extent / 2, .level = level});
  }
  return rocks;
}

}  // namespace shadowline
