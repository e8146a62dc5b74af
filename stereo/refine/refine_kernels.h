#pragma once

#include <array>
#include <cstddef>
#include <span>

// The vector loops of sub-pixel matching, a row at a time. Counts are multiples of `kRefineLanes`.
namespace shadowline {

// The floats in the widest vector, which is AVX-512's.
constexpr int kRefineLanes = 16;

// What one pixel says of its disparity. g is the mean gradient of both images along the row, and the error e is the
// warped right image minus the left one.
enum Evidence : std::size_t {
  kGradientSquared,
  kGradientTimesError,
  kErrorSquared,
  // The sum of the squares of both images.
  kEnergy,
  kEvidencePlanes,
};

// Compares left[x] with the right row at x - disparity[x] - shift, sampled by Catmull-Rom. All four kinds of evidence
// are weighted by c² / (c² + g² + e²), with c the `contrast`, and are zero where the disparity or a pixel is NaN.
// Both rows have three NaNs before and after.
void compare_row(const float* left, const float* right, int right_width, const float* disparity, float shift, int count,
                 float contrast, const std::array<float*, kEvidencePlanes>& evidence);

// A window that does not reach across an edge in depth. Its weights fall off linearly from the centre.
struct Window {
  // Along each axis there are 2 × radius + 1 taps, `step` pixels apart.
  int radius_x = 1;
  int radius_y = 1;
  int step_x = 1;
  int step_y = 1;
  // A tap counts only if its disparity is within tolerance + slope × distance of the centre's. All are in pixels.
  float tolerance = 1;
  float slope_x = 0;
  float slope_y = 0;
};

// The weighted means over the window, first down the columns and then along the row, of up to five planes. They and
// `disparity` point at the row, have this stride, and reach past the window on every side. `weight` gets the sum of
// the weights, of which the centre's is 1. Means are NaN where the disparity is.
void window_means(const float* disparity, std::span<const float* const> planes, std::ptrdiff_t stride, int count,
                  const Window& window, std::span<float* const> means, float* weight);

}  // namespace shadowline
