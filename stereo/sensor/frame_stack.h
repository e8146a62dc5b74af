#pragma once

#include <array>

#include "core/types/frame.h"

// Averages of many frames of one camera, in memory that does not grow with their number.
namespace shadowline {

// Contrasts are differences of log brightness, so a gain adds the same to them whatever the scene and the exposure.
enum ContrastScale {
  // Against the nearest pixels, which shows the gains of single pixels.
  kFineContrast,
  // Against an area that is larger than a speck of dust.
  kWideContrast,
  kContrastScales,
};

// A sum of contrasts, each weighted by the inverse of the variance around it, so that bland ground counts most.
struct WeightedContrast {
  cv::Mat1f sum;
  cv::Mat1f weight;
};

struct FrameContrasts {
  std::array<WeightedContrast, kContrastScales> scales;
  // 1 where a pixel differs sharply from all around it. Such pixels are left out of the contrasts.
  cv::Mat1b spikes;
};

FrameContrasts contrasts_of(const Frame& frame);

// The frames are dealt into two halves. What both halves show is the camera's, and their difference is what is left of
// the scenes.
struct StackedContrast {
  std::array<cv::Mat1f, 2> halves;
  cv::Mat1f mean;
  cv::Mat1f weight;
};

// It holds up to 255 frames.
class FrameStack {
 public:
  void add(const FrameContrasts& frame);

  int count() const { return count_; }
  // These need at least two frames.
  StackedContrast contrast(ContrastScale scale) const;
  // A mask of the pixels that are a spike in most frames.
  cv::Mat1b stuck_pixels() const;

 private:
  int count_ = 0;
  std::array<std::array<WeightedContrast, kContrastScales>, 2> halves_;
  cv::Mat1b spike_counts_;
};

}  // namespace shadowline
