#include "core/flare.h"

#include <opencv2/imgproc.hpp>

namespace shadowline {

cv::Mat1f without_flare(const cv::Mat1f& grey) {
  // In pixels. Waves of 25 pixels keep about half of their height, which leaves texture for an image of a quarter the
  // size.
  constexpr double kFlareSigma = 6;
  // Flare can be many times as strong as the texture, and one pass would leave too much of it.
  constexpr int kPasses = 2;
  cv::Mat1f texture = grey.clone();
  cv::Mat1f smooth;
  for (int pass = 0; pass < kPasses; ++pass) {
    cv::GaussianBlur(texture, smooth, {}, kFlareSigma);
    texture -= smooth;
  }
  return cv::max(texture + cv::mean(grey), 0);
}

}  // namespace shadowline
