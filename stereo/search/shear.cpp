#include "stereo/search/shear.h"

#include <algorithm>

namespace shadowline {
namespace {

// Returns the Catmull-Rom weights of columns x - 2 to x + 1 for a sample at x - t, with t from 0 to 1.
std::array<float, 4> weights_for_shift(float t) {
  const float bend = t * (1 - t) / 2;
  return {-bend * t, t + bend * (3 * t - 1), 1 - t + bend * (2 - 3 * t), -bend * (1 - t)};
}

// Writes `in` moved right by `shift`. The rest of `out` repeats the first and the last pixel.
void shift_row(const float* in, int width, float shift, float* out, int out_width) {
  const int whole = cvFloor(shift);
  const std::array<float, 4> weights = weights_for_shift(shift - static_cast<float>(whole));
  float* moved = out + whole;
  std::fill(out, moved + 2, in[0]);
  for (int x = 2; x + 1 < width; ++x) {
    moved[x] = weights[0] * in[x - 2] + weights[1] * in[x - 1] + weights[2] * in[x] + weights[3] * in[x + 1];
  }
  std::fill(moved + width - 1, out + out_width, in[width - 1]);
}

}  // namespace

std::vector<float> shear_of_ground(const std::vector<float>& ground, cv::Size size) {
  // Disparities lie within a width of zero either way, so no row needs more. It bounds the sheared image's memory.
  const float largest = 2.0F * static_cast<float>(size.width);
  std::vector<float> shear = ground;
  shear.resize(size.height);
  const float least = *std::min_element(shear.begin(), shear.end());
  for (float& shift : shear) shift = std::min(shift - least, largest);
  return shear;
}

MatchImage sheared(const MatchImage& image, const std::vector<float>& shear) {
  const int width = image.grey.cols;
  const int extra_width = cvCeil(*std::max_element(shear.begin(), shear.end()));
  if (extra_width == 0) return image;
  const cv::Size size(width + extra_width, image.grey.rows);
  MatchImage result{.grey = cv::Mat1f(size), .unusable = cv::Mat1b(size, kOutsideField)};
  for (int y = 0; y < size.height; ++y) {
    shift_row(image.grey[y], width, shear[y], result.grey[y], size.width);
    std::copy_n(image.unusable[y], width, result.unusable[y] + cvRound(shear[y]));
  }
  return result;
}

}  // namespace shadowline
