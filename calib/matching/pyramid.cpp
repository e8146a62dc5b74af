#include "calib/matching/pyramid.h"

#include <opencv2/imgproc.hpp>

#include "calib/matching/patch.h"

namespace shadowline {

bool Pyramid::usable(const Vec2& pixel) const {
  constexpr double kMargin = kPatchRadius + 2;
  return pixel.x() >= kMargin && pixel.y() >= kMargin && pixel.x() < levels[0].cols - 1 - kMargin &&
         pixel.y() < levels[0].rows - 1 - kMargin && spoiled(cvRound(pixel.y() / 2), cvRound(pixel.x() / 2)) == 0;
}

Pyramid build_pyramid(const Frame& frame) {
  constexpr int kSmallestLevel = 100;
  Pyramid pyramid;
  // Smoothed a little, or interpolation would pull matches towards whole pixels.
  cv::GaussianBlur(frame.grey, pyramid.levels.emplace_back(), {3, 3}, 0);
  for (cv::Mat1w level = frame.grey;
       pyramid.levels.size() < 2 || std::min(level.rows, level.cols) >= 2 * kSmallestLevel;) {
    cv::pyrDown(cv::Mat(level), level);
    pyramid.levels.push_back(level);
  }
  cv::resize(frame.unusable, pyramid.spoiled, pyramid.levels[1].size(), 0, 0, cv::INTER_NEAREST);
  cv::dilate(pyramid.spoiled, pyramid.spoiled, cv::Mat1b(kPatchRadius + 3, kPatchRadius + 3, 1));
  return pyramid;
}

Pyramid halved(const Pyramid& pyramid) {
  return build_pyramid({.grey = pyramid.levels[1], .unusable = pyramid.spoiled});
}

std::vector<Vec2> spread_corners(const Pyramid& pyramid, int count) {
  constexpr int kEdge = kPatchRadius / 2 + 2;
  const cv::Rect area(kEdge, kEdge, pyramid.levels[1].cols - 2 * kEdge, pyramid.levels[1].rows - 2 * kEdge);
  if (area.width < 4 || area.height < 4) return {};
  cv::Mat1f image, response;
  pyramid.levels[1].convertTo(image, CV_32F, 1.0 / 256);
  cv::cornerHarris(image, response, 5, 3, 0.04);
  response.setTo(0, pyramid.spoiled);
  const double side = std::max(std::sqrt(static_cast<double>(area.area()) / count), 4.0);
  const int columns = std::max(cvRound(area.width / side), 1), rows = std::max(cvRound(area.height / side), 1);
  std::vector<Vec2> corners;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const cv::Rect cell(area.tl() + cv::Point(column * area.width / columns, row * area.height / rows),
                          area.tl() + cv::Point((column + 1) * area.width / columns, (row + 1) * area.height / rows));
      double strength = 0;
      cv::Point place;
      cv::minMaxLoc(response(cell), nullptr, &strength, nullptr, &place);
      if (strength > 0) corners.emplace_back(2 * (cell.x + place.x), 2 * (cell.y + place.y));
    }
  }
  return corners;
}

}  // namespace shadowline
