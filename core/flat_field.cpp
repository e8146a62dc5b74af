#include "core/flat_field.h"

#include <opencv2/imgproc.hpp>

#include "core/error.h"

namespace shadowline {
namespace {

// With less, the division would raise the noise more than fivefold.
constexpr double kLeastGain = 0.2;

// Gives each of the `blind` pixels the mean of its other neighbours. Returns those that have too few of them.
std::vector<cv::Point> fill_from_neighbours(const cv::Mat1b& blind, cv::Mat& values) {
  // Half of the eight.
  constexpr int kFewestNeighbours = 4;
  std::vector<cv::Point> places;
  cv::findNonZero(blind, places);
  std::vector<cv::Point> unfilled;
  for (const cv::Point place : places) {
    const cv::Rect around = cv::Rect(place - cv::Point(1, 1), cv::Size(3, 3)) & cv::Rect({}, blind.size());
    const cv::Mat1b seeing = ~blind(around);
    if (cv::countNonZero(seeing) < kFewestNeighbours) {
      unfilled.push_back(place);
    } else {
      values(cv::Rect(place, cv::Size(1, 1))) = cv::mean(values(around), seeing);
    }
  }
  return unfilled;
}

cv::Mat1w divided_grey(const cv::Mat1w& grey, const cv::Mat1f& gain) {
  constexpr double kWhite = 65535;
  cv::Mat1f divided;
  cv::divide(grey, gain, divided, 1, CV_32F);
  // Matching does not depend on the exposure, so the frame is dimmed as far as it takes for nothing to clip.
  double brightest = 0;
  cv::minMaxLoc(divided, nullptr, &brightest);
  cv::Mat1w result;
  divided.convertTo(result, CV_16U, kWhite / std::max(brightest, kWhite));
  return result;
}

cv::Mat divided_picture(const Frame& frame, const cv::Mat1f& gain) {
  cv::Mat divisor;
  cv::pow(gain, 1 / frame.picture_gamma, divisor);
  cv::merge(std::vector(frame.picture.channels(), divisor), divisor);
  cv::Mat picture;
  cv::divide(frame.picture, divisor, picture, 1, CV_8U);
  return picture;
}

}  // namespace

void apply_flat_field(const cv::Mat1f& gain, Frame& frame) {
  ensure(gain.size() == frame.grey.size(), "a flat field has its frame's size");
  const cv::Mat1b blind = ~(gain >= kLeastGain);
  cv::Mat1f usable_gain = gain.clone();
  usable_gain.setTo(1, blind);
  frame.grey = divided_grey(frame.grey, usable_gain);
  frame.picture = divided_picture(frame, usable_gain);
  fill_from_neighbours(blind, frame.picture);
  for (const cv::Point place : fill_from_neighbours(blind, frame.grey)) {
    if (frame.unusable(place) == kMatched) frame.unusable(place) = kLostData;
  }
}

}  // namespace shadowline
