#pragma once

#include "core/view_source.h"

namespace shadowline {

// The logarithm of a picture's brightness is the ground's, plus its view's exposure, plus the vignetting.
struct Radiometry {
  // For each view.
  std::vector<double> exposure;
  // Coefficients of the square and the fourth power of the angle from the optical axis.
  Vec2 vignetting = Vec2::Zero();
  // 1 or 3: whether any picture has colour.
  int channels = 1;
};

// Fits the model to where the views overlap, and weakly to the ground being about as bright everywhere.
Radiometry estimate_radiometry(const ViewSource& source);

// Returns a copy of a view's picture with exposure and vignetting taken out, with `channels` channels. Zero stays zero.
cv::Mat evened_picture(const ViewSource& source, const Radiometry& radiometry, int view);

}  // namespace shadowline
