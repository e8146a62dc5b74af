#include "dem/feather.h"

#include <opencv2/imgproc.hpp>

namespace shadowline {

cv::Mat1f feather(const cv::Mat1b& field) {
  // The weight is smooth, so it is worked out on a square of this many pixels.
  constexpr int kSide = 96;
  // It rises over this share of the picture. A shorter ramp shows the seams, and a longer one mixes more views.
  constexpr double kRampShare = 0.15;
  // Above zero, so that ground which only the edge of one view sees still counts.
  constexpr double kEdgeWeight = 0.01;

  // A border of zeros makes the picture's sides edges too.
  cv::Mat1b small = cv::Mat1b::zeros(kSide + 2, kSide + 2);
  const cv::Rect inside(1, 1, kSide, kSide);
  cv::resize(field, small(inside), inside.size(), 0, 0, cv::INTER_NEAREST);
  cv::Mat1f distance;
  cv::distanceTransform(small, distance, cv::DIST_L2, cv::DIST_MASK_PRECISE);
  const cv::Mat ramp = (distance(inside) - 1) / (kRampShare * kSide);
  cv::Mat1f weight;
  cv::resize(cv::max(cv::min(ramp, 1.0), kEdgeWeight), weight, field.size());
  return weight;
}

}  // namespace shadowline
