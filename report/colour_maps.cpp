#include "report/colour_maps.h"

#include <numeric>

#include "core/error.h"
#include "core/grid.h"

namespace shadowline {
namespace {

// A ramp's palette has 256 entries. Index 0 is for no data.
constexpr int kFirstRampIndex = 1;
constexpr int kLastRampIndex = 254;
constexpr int kInfinityIndex = 255;

constexpr int kEntriesPerClass = 2;
// In the order of `FillPattern`, as the page's style sheet names them.
constexpr std::array<const char*, 3> kPatternNames = {"plain", "dots", "stripes"};

// Whether a pixel is on a mark of a pattern that repeats every `period` pixels.
bool on_pattern_mark(FillPattern pattern, int x, int y, int period) {
  // Marks take a third of the period, which leaves the class's own colour the larger part.
  constexpr int kMarksPerPeriod = 3;
  if (pattern == FillPattern::kStripes) return kMarksPerPeriod * ((x + y) % period) < period;
  if (pattern == FillPattern::kDots) return kMarksPerPeriod * std::max(x % period, y % period) < period;
  return false;
}

}  // namespace

cv::Vec4b opaque_colour(unsigned rgb) {
  return {static_cast<uchar>(rgb >> 16U), static_cast<uchar>(rgb >> 8U), static_cast<uchar>(rgb), 255};
}

std::string css_colour(const cv::Vec4b& colour) {
  return fmt::format("#{:02x}{:02x}{:02x}", colour[0], colour[1], colour[2]);
}

cv::Vec4b ColourRamp::infinity_colour() { return opaque_colour(0x5c5c5c); }

Palette ColourRamp::palette() const {
  cv::Mat1b levels(1, kInfinityIndex + 1);
  std::iota(levels.begin(), levels.end(), 0);
  cv::Mat3b bgr;
  cv::applyColorMap(levels, bgr, colours);
  Palette result;
  for (const cv::Vec3b& colour : bgr) result.emplace_back(colour[2], colour[1], colour[0], 255);
  result.front() = {};
  result[kInfinityIndex] = infinity_colour();
  return result;
}

cv::Mat1b ColourRamp::indices(const cv::Mat1f& values) const {
  constexpr double kSteps = kLastRampIndex - kFirstRampIndex;
  constexpr double kLargestFinite = 1e30;
  cv::Mat1b result;
  values.convertTo(result, CV_8U, kSteps / (high - low), kFirstRampIndex - kSteps * low / (high - low));
  result = cv::max(cv::min(result, kLastRampIndex), kFirstRampIndex);
  result.setTo(kInfinityIndex, values > kLargestFinite);
  return result & known_mask(values);
}

Json ColourRamp::legend(const Palette& shown) const {
  ensure(shown.size() > kLastRampIndex, "a ramp's palette has a colour for each index");
  // The ramp's 253 steps are 11 of these, so the legend has 12 colours and both ends.
  constexpr int kLegendStep = 23;
  Json json = {{"low", low}, {"high", high}, {"unit", unit}};
  for (int index = kFirstRampIndex; index <= kLastRampIndex; index += kLegendStep) {
    json["colours"].push_back(css_colour(shown[index]));
  }
  return json;
}

Palette class_palette(const std::vector<MapClass>& classes) {
  // Dark enough to see, and light enough to keep the hue.
  constexpr double kMarkBrightness = 0.6;
  Palette palette;
  for (const MapClass& one : classes) {
    cv::Vec4b mark = one.colour * kMarkBrightness;
    mark[3] = one.colour[3];
    palette.push_back(one.colour);
    palette.push_back(mark);
  }
  return palette;
}

cv::Mat1b class_indices(const cv::Mat1b& values, const std::vector<MapClass>& classes) {
  ensure(!classes.empty(), "a map of classes has one");
  // A pattern looks the same at any size of map, down to the period in pixels that can still show it.
  constexpr int kPeriodsAcross = 100;
  constexpr int kShortestPeriod = 4;
  const int period = std::max(values.cols / kPeriodsAcross, kShortestPeriod);
  cv::Mat1b indices(values.size());
  for (int y = 0; y < values.rows; ++y) {
    for (int x = 0; x < values.cols; ++x) {
      const int value = values(y, x) < classes.size() ? values(y, x) : 0;
      const bool marked = on_pattern_mark(classes[value].pattern, x, y, period);
      indices(y, x) = static_cast<std::uint8_t>(kEntriesPerClass * value + (marked ? 1 : 0));
    }
  }
  return indices;
}

Json class_legend(const std::vector<MapClass>& classes) {
  Json legend = Json::array();
  for (const MapClass& one : classes) {
    legend.push_back({{"label", one.label},
                      {"colour", one.colour[3] > 0 ? css_colour(one.colour) : "transparent"},
                      {"pattern", kPatternNames.at(static_cast<std::size_t>(one.pattern))}});
  }
  return legend;
}

}  // namespace shadowline
