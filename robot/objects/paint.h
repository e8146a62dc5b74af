#pragma once

#include <opencv2/core.hpp>
#include <vector>

#include "core/geometry.h"

// Telling paint from ground. Each picture is divided by the colour of its own ground, which takes out the exposure and
// the light's tint, and leaves the ground grey. A pixel's chromaticity then stays the same in sun and shade.
namespace shadowline {

// The median red, green and blue of the pixels where `mask` is set, and at least 1 each.
Vec3 median_colour(const cv::Mat3b& picture, const cv::Mat1b& mask);

// A colour less its grey part. It is linear in the colour, and zero for the ground under any light.
inline Vec3 chroma_of(const Vec3& balanced) { return balanced.array() - balanced.mean(); }

// How one paint may look in the pictures whose ground has one colour.
class Paint {
 public:
  // Both colours are from 0 to 255.
  Paint(const Vec3& colour, const Vec3& ground_colour);

  // 255 where a pixel is more paint than ground.
  cv::Mat1b mask(const cv::Mat3b& picture) const;
  // A pixel divided by the ground's colour.
  Vec3 balanced(const cv::Vec3d& pixel) const { return Vec3(pixel.val).cwiseQuotient(ground_colour_); }
  // Whether this is the chroma of paint, in a pixel whose balanced channels add up to `brightness`. It must be so
  // even if each channel is off by `level_error`, in levels of 255.
  bool is_paint(const Vec3& chroma, double brightness, double level_error = 0) const;
  // In radians, from a chroma to that of the paint in white light.
  double hue_error(const Vec3& chroma) const;
  // False if, in white light, it looks so much like the ground that it would be missed.
  bool stands_out() const;

 private:
  Vec3 ground_colour_;
  // What its chromaticity is on each soil that the ground may be.
  std::vector<Vec3> chromaticities_;
  Vec3 in_white_light_;
};

}  // namespace shadowline
