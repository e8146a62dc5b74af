#include "robot/objects/paint.h"

#include "core/statistics.h"

namespace shadowline {
namespace {

// Grey rocks on red soil have a chromaticity of about 0.12 against it, and a paint must have more.
constexpr double kLeastPaintChromaticity = 0.16;
// A pixel is paint from this share of the paint's chromaticity.
constexpr double kLeastPaintShare = 0.5;
// Red and yellow are about 75° apart.
constexpr double kHueTolerance = radians(22);
// In levels of 255. Less is the noise of a dark pixel.
constexpr double kLeastChromaLevels = 6;

Vec3 chromaticity_of(const Vec3& balanced) { return chroma_of(balanced) / balanced.sum(); }

}  // namespace

Vec3 median_colour(const cv::Mat3b& picture, const cv::Mat1b& mask) {
  // So many pixels give the median to a fraction of a level.
  constexpr double kSamples = 10'000;
  const int stride = cvCeil(std::sqrt(static_cast<double>(picture.total()) / kSamples));
  std::array<std::vector<std::uint8_t>, 3> channels;
  for (int y = 0; y < picture.rows; y += stride) {
    for (int x = 0; x < picture.cols; x += stride) {
      if (mask(y, x) == 0) continue;
      for (int channel = 0; channel < 3; ++channel) channels[channel].push_back(picture(y, x)[channel]);
    }
  }
  return Vec3(median(channels[0]), median(channels[1]), median(channels[2])).cwiseMax(1);
}

// A picture cannot tell red soil from red light. So the paint is expected as it would look on each of a few soils, from
// the Moon's grey to the red of Mars, and on this ground if the light is white.
Paint::Paint(const Vec3& colour, const Vec3& ground_colour)
    : ground_colour_(ground_colour), in_white_light_(chromaticity_of(colour.cwiseQuotient(ground_colour))) {
  for (const Vec3& soil : {Vec3(1, 1, 1), Vec3(1, 0.8, 0.63), Vec3(1, 0.65, 0.4), ground_colour}) {
    const Vec3 chromaticity = chromaticity_of(colour.cwiseQuotient(soil));
    if (chromaticity.norm() > kLeastPaintChromaticity) chromaticities_.push_back(chromaticity);
  }
}

bool Paint::is_paint(const Vec3& chroma, double brightness, double level_error) const {
  const double least =
      std::max(kLeastPaintShare * kLeastPaintChromaticity * brightness, kLeastChromaLevels / ground_colour_.mean());
  if (chroma.squaredNorm() < square(least)) return false;
  return std::ranges::any_of(chromaticities_, [&](const Vec3& expected) {
    const double doubt = level_error * expected.cwiseAbs().cwiseQuotient(ground_colour_).sum();
    return chroma.dot(expected) - doubt > kLeastPaintShare * brightness * expected.squaredNorm() &&
           angle_between(chroma, expected) < kHueTolerance;
  });
}

cv::Mat1b Paint::mask(const cv::Mat3b& picture) const {
  cv::Mat1b painted(picture.size());
  for (int y = 0; y < picture.rows; ++y) {
    for (int x = 0; x < picture.cols; ++x) {
      const Vec3 colour = balanced(picture(y, x));
      painted(y, x) = is_paint(chroma_of(colour), colour.sum()) ? 255 : 0;
    }
  }
  return painted;
}

double Paint::hue_error(const Vec3& chroma) const { return angle_between(chroma, in_white_light_); }

bool Paint::stands_out() const { return in_white_light_.norm() > kLeastPaintChromaticity; }

}  // namespace shadowline
