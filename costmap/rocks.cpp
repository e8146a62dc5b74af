#include "costmap/rocks.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "costmap/windows.h"

// The numbers here are judgements.
namespace shadowline {
namespace {

// The trend is taken over so many times that reach, so that a rock hardly lifts it.
constexpr int kRockTrendReaches = 2;
// A rock's side shows a step of at least this share of the lowest rock's height. It is below 1 because a rounded rock
// does not rise all at once; much less would take in gentle mounds.
constexpr double kLeastSideStep = 0.8;

// The white top-hat transform: the height above what is left when everything narrower than the window is cut off.
cv::Mat1f height_above_surroundings(const Grid& grid, const cv::Mat1f& heights, const Rover& rover) {
  const cv::Size reach = window_reach(grid, rock_reach(rover));
  const cv::Mat1f detrended = height_above_trend(heights, reach * kRockTrendReaches);
  return detrended - window_maximum(window_minimum(detrended, reach), reach);
}

// Each measured cell's height above the measured ground close around it. A rim or a bank has little of that.
cv::Mat1f convexity_of(const Grid& grid, const cv::Mat1f& heights, const cv::Mat1b& measured, const Rover& rover) {
  // In wheel radii to each side: past the foot of a rock that a wheel could just climb.
  constexpr double kReachInWheelRadii = 2;
  const cv::Size reach = window_reach(grid, kReachInWheelRadii * rover.wheel_radius);
  const cv::Mat1f detrended = height_above_trend(heights, reach * kRockTrendReaches);
  cv::Mat1f convexity = detrended - masked_average(detrended, measured, reach);
  convexity.setTo(0, ~measured);
  return convexity;
}

// What rocks are found in, all in metres.
struct RockLayers {
  cv::Mat1f prominence;
  cv::Mat1f step;
  // By how much a cell's convexity exceeds what noise and the ground's own swells may have.
  cv::Mat1f evidence;
};

// A connected patch of cells, with the largest values within it.
struct Candidate {
  Vec2 centre = Vec2::Zero();
  double extent = 0;
  float prominence_at_centre = 0;
  float prominence = 0;
  float step = 0;
  float evidence = -kInfinity;
};

// In the order of `labels`, of which 0 is the ground.
std::vector<Candidate> candidates_in(const Grid& grid, const cv::Mat1b& cells, const RockLayers& layers,
                                     cv::Mat1i& labels) {
  cv::Mat1i bounds;
  cv::Mat1d centres;
  std::vector<Candidate> candidates(cv::connectedComponentsWithStats(cells, labels, bounds, centres));
  for (int label = 1; label < std::ssize(candidates); ++label) {
    candidates[label].centre = grid.centre(centres(label, 0), centres(label, 1));
    candidates[label].prominence_at_centre = layers.prominence(cvRound(centres(label, 1)), cvRound(centres(label, 0)));
    candidates[label].extent =
        std::max(bounds(label, cv::CC_STAT_WIDTH) * grid.cell_x, bounds(label, cv::CC_STAT_HEIGHT) * grid.cell_y);
  }
  for (int y = 0; y < labels.rows; ++y) {
    for (int x = 0; x < labels.cols; ++x) {
      if (labels(y, x) == 0) continue;
      Candidate& candidate = candidates[labels(y, x)];
      candidate.prominence = std::max(candidate.prominence, layers.prominence(y, x));
      candidate.step = std::max(candidate.step, layers.step(y, x));
      candidate.evidence = std::max(candidate.evidence, layers.evidence(y, x));
    }
  }
  return candidates;
}

double height_of(const Candidate& candidate, const Rover& rover) {
  // A small rock's whole height is one step, and its prominence would add the swell that it lies on.
  const bool small = candidate.extent <= 2 * rover.wheel_radius;
  return small ? std::min(candidate.prominence, candidate.step) : candidate.prominence;
}

// A ridge or a crater's rim, which a round rock would misrepresent.
bool is_ridge(const Candidate& candidate, const Rover& rover) {
  // In its own heights: the longest that a rock is, and the longest that a wide patch with a low middle is.
  constexpr double kLongestRock = 12;
  constexpr double kLongestArc = 4;
  const double height = height_of(candidate, rover);
  const bool is_arc = candidate.extent > 2 * rock_reach(rover) && candidate.prominence_at_centre < height / 2;
  return candidate.extent > (is_arc ? kLongestArc : kLongestRock) * height;
}

// Adds the rocks among the patches of `cells`, and leaves in `cells` only the ridges.
void take_rocks(const Grid& grid, const RockLayers& layers, const Rover& rover, cv::Mat1b& cells,
                std::vector<Rock>& rocks) {
  cv::morphologyEx(cells, cells, cv::MORPH_CLOSE, cv::Mat());
  cv::Mat1i labels;
  const std::vector<Candidate> candidates = candidates_in(grid, cells, layers, labels);
  std::vector<std::uint8_t> stays(candidates.size());
  for (std::size_t label = 1; label < candidates.size(); ++label) {
    const Candidate& candidate = candidates[label];
    const double height = height_of(candidate, rover);
    const int level = rover.impact_level(height);
    // What would stop the rover is listed on its step alone.
    const bool stands_out = candidate.evidence >= 0 || candidate.step > rover.max_step;
    if (level == 0 || !stands_out) continue;
    if (is_ridge(candidate, rover)) {
      stays[label] = 255;
    } else {
      rocks.push_back({.centre = candidate.centre, .height = height, .radius = candidate.extent / 2, .level = level});
    }
  }
  std::transform(labels[0], labels[0] + labels.total(), cells[0], [&](int label) { return stays[label]; });
}

}  // namespace

double rock_reach(const Rover& rover) {
  // Boulders are no smaller for a small rover.
  constexpr double kLeastRockReach = 0.5;
  return std::max(rover.length, kLeastRockReach);
}

std::vector<Rock> find_rocks(const Grid& grid, const cv::Mat1f& heights, const cv::Mat1b& measured,
                             const Relief& relief, const cv::Mat1f& noise, const Rover& rover) {
  ensure(heights.size() == grid.size && measured.size() == grid.size && relief.step.size() == grid.size &&
             noise.size() == grid.size,
         "the layers that rocks are found in fill one grid");
  // The lowest rock stands at least this share of its height above the mean around it. The ground's swells do not.
  constexpr double kLeastConvexity = 0.6;
  const double lowest_rock = rover.impact_heights[0];
  RockLayers layers{.prominence = height_above_surroundings(grid, heights, rover), .step = relief.step};
  layers.evidence = convexity_of(grid, heights, measured, rover) - cv::max(noise, kLeastConvexity * lowest_rock);

  std::vector<Rock> rocks;
  cv::Mat1b cells = (layers.prominence > lowest_rock) & measured;
  // A rock on a ridge has steeper sides than the ridge, so each round asks for twice the step of what is left.
  for (double side_step = kLeastSideStep * lowest_rock; cv::countNonZero(cells) > 0; side_step *= 2) {
    cells &= relief.step > side_step;
    take_rocks(grid, layers, rover, cells, rocks);
  }
  return rocks;
}

}  // namespace shadowline
