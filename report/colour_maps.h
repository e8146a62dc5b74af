#pragma once

#include <opencv2/imgproc.hpp>
#include <string>
#include <vector>

#include "io/text/json.h"

// How numbers and classes become colours: as an image of indices, with a palette and a legend.
namespace shadowline {

// Red, green, blue and alpha.
using Palette = std::vector<cv::Vec4b>;

// From 0xRRGGBB.
cv::Vec4b opaque_colour(unsigned rgb);
// As "#rrggbb".
std::string css_colour(const cv::Vec4b& colour);

// A colour scale from `low` to `high`. Values beyond them get the colour of the end. NaN is transparent, and infinity
// is grey.
struct ColourRamp {
  double low = 0;
  double high = 1;
  std::string unit;
  cv::ColormapTypes colours = cv::COLORMAP_VIRIDIS;

  static cv::Vec4b infinity_colour();
  Palette palette() const;
  cv::Mat1b indices(const cv::Mat1f& values) const;
  // `shown` is `palette()`, or what a picture has made of it.
  Json legend(const Palette& shown) const;
};

// Patterns, and colours that differ in lightness, tell classes apart without colour vision.
enum class FillPattern { kPlain, kDots, kStripes };

struct MapClass {
  std::string label;
  // Transparent unless it is given.
  cv::Vec4b colour;
  FillPattern pattern = FillPattern::kPlain;
};

// Each class has two entries: its colour, and then a darker one for the marks of its pattern.
Palette class_palette(const std::vector<MapClass>& classes);
// `values` are places in `classes`. Any other value is drawn as the first class.
cv::Mat1b class_indices(const cv::Mat1b& values, const std::vector<MapClass>& classes);
// The list that a legend has under `classes`.
Json class_legend(const std::vector<MapClass>& classes);

}  // namespace shadowline
