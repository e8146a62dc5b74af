#pragma once

#include <array>
#include <cstddef>
#include <span>

// Sub-pixel matching, a row at a time. Counts are multiples of `kRefineLanes`.
namespace shadowline {

constexpr int kRefineLanes = 16;

// What one pixel says of its disparity, with g the mean gradient of both images and e their difference.
enum Evidence : std::size_t { kGradientSquared, kGradientTimesError, kErrorSquared, kEnergy, kEvidencePlanes };

// Compares left[x] with the right row at x - disparity[x] - shift, sampled by Catmull-Rom. `kEnergy` is the sum of
// both squares. All four are weighted by c² / (c² + g² + e²), with c the `contrast`, and are zero where the disparity
// or a pixel is NaN. Both rows have two NaNs before and after.
void compare_row(const float* left, const float* right, int right_width, const float* disparity, float shift, int count,
                 float contrast, const std::array<float*, kEvidencePlanes>& evidence);

// A window of 2 × radius + 1 taps, `step` pixels apart, along each axis. A tap counts only if its disparity is within
// tolerance + slope × distance of the centre's, so that no window reaches across an edge. Weights fall off linearly.
struct Window {
  int radius_x = 1, radius_y = 1;
  int step_x = 1, step_y = 1;
  float tolerance = 1, slope_x = 0, slope_y = 0;
};

// The weighted means over the window, first down the columns and then along the row, of up to five planes. They and
// `disparity` point at the row, have this stride, and reach past the window on every side. `weight` gets the sum of
// the weights, of which the centre's is 1. Means are NaN where the disparity is.
void window_means(const float* disparity, std::span<const float* const> planes, std::ptrdiff_t stride, int count,
                  const Window& window, std::span<float* const> means, float* weight);

}  // namespace shadowline
