#pragma once

#include <opencv2/core.hpp>
#include <vector>

#include "core/geometry.h"

namespace shadowline {

// A spot that is lit in one frame only.
struct Blob {
  Vec2 pixel = Vec2::Zero();
  // The standard deviation of `pixel` along each axis.
  double sigma = 0;
  // Its signal-to-noise ratio.
  double strength = 0;
};

// `frames` are one eye's dark frame and then its lit ones, of one size and any depth. Returns the candidates for each
// lit frame, strongest first. They reach down into the noise: the markers' layout must tell which are real.
std::vector<std::vector<Blob>> find_blobs(const std::vector<cv::Mat>& frames);

}  // namespace shadowline
