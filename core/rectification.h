#pragma once

#include "core/geometry.h"
#include "core/types/frame.h"

namespace shadowline {

// The geometry of a rectified pair. Its frame has x along the baseline, from the left camera. A row is one plane
// through the baseline, and a column one angle within that plane, both in equal steps: unlike a flat rectified image
// it stays the size of the original for any width of field.
struct Rectification {
  Mat3 left_from_rectified = Mat3::Identity();
  double baseline = 1;
  double pixels_per_radian = 1;
  cv::Size size;
  double first_row_angle = 0;
  // Each eye has a window of its own, so toed-in cameras waste no columns.
  std::array<double, 2> first_column_angle{};

  double row_angle(double row) const { return first_row_angle + row / pixels_per_radian; }
  double column_angle(int eye, double column) const { return first_column_angle[eye] + column / pixels_per_radian; }
  Vec3 direction(int eye, const Vec2& pixel) const;
  // The left pixel that looks at a point.
  Vec2 left_pixel(const Vec3& point_in_rectified) const;
  // The same for either eye, of a direction from that eye.
  Vec2 pixel(int eye, const Vec3& direction) const {
    return left_pixel(direction) + Vec2(pixels_per_radian * (first_column_angle[0] - first_column_angle[eye]), 0);
  }
  double disparity_at_infinity() const { return (first_column_angle[1] - first_column_angle[0]) * pixels_per_radian; }
  // Of a point in the left eye's `column`, at 1 / inverse_range from the left camera.
  double disparity(double column, double inverse_range) const;
  Vec3 point(const Vec2& left, double disparity) const;
};

// Disparity is left column minus right column, for each pixel of the left image.
struct DisparityMap {
  // Both in pixels, and NaN where there is no match.
  cv::Mat1f disparity;
  cv::Mat1f sigma;
  cv::Mat1b reason;
  // In pixels: the width of the window that the disparities were fitted in. It is zero for a map that was read back.
  int window = 0;
};

// What the stereo stage hands on for one pair. It holds no pointing.
struct DisparityView {
  Rectification rectification;
  DisparityMap map;
  // The rectified left `Frame::picture`.
  cv::Mat picture;
};

}  // namespace shadowline
