#pragma once

#include "dem/view_source.h"

namespace shadowline {

// The logarithm of a picture's brightness is the ground's, plus its view's exposure, plus the vignetting.
struct Radiometry {
  std::vector<double> exposure;
  // Coefficients of the square and the fourth power of the angle from the optical axis.
  Vec2 vignetting = Vec2::Zero();
  // 1 or 3: whether any picture has colour.
  int channels = 1;
};

// From where the views overlap, and weakly from the ground being about as bright everywhere.
Radiometry estimate_radiometry(const ViewSource& source);

// A view's picture with exposure and vignetting taken out, with `channels` channels. Zero stays zero.
cv::Mat evened_picture(const ViewSource& source, const Radiometry& radiometry, int view);

// How much each pixel counts in a blend: 1 inside, falling to nearly 0 at the edge of `field`.
cv::Mat1f feather(const cv::Mat1b& field);

}  // namespace shadowline
