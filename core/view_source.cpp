#include "core/view_source.h"

#include <opencv2/imgproc.hpp>

namespace shadowline {

cv::Mat1b grey_of(const cv::Mat& picture) {
  if (picture.channels() == 1) return picture;
  cv::Mat1b grey;
  cv::cvtColor(picture, grey, cv::COLOR_RGB2GRAY);
  return grey;
}

}  // namespace shadowline
