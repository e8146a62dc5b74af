#include "calib/matching/pyramid.h"

#include <opencv2/imgproc.hpp>

#include "calib/matching/patch.h"
#include "core/error.h"

namespace shadowline {
namespace {

// Harris and Stephens (1988), at level 1. Zero near unusable pixels.
cv::Mat1f harris_response(const Pyramid& pyramid) {
  // In pixels of level 1: the window covers the middle of a patch.
  constexpr int kWindowSide = 5;
  constexpr int kSobelSide = 3;
  // The customary k of det - k trace².
  constexpr double kTraceWeight = 0.04;
  constexpr double kToEightBitRange = 1.0 / 256;
  cv::Mat1f image;
  pyramid.levels[1].convertTo(image, CV_32F, kToEightBitRange);
  cv::Mat1f response;
  cv::cornerHarris(image, response, kWindowSide, kSobelSide, kTraceWeight);
  response.setTo(0, pyramid.near_unusable);
  return response;
}

}  // namespace

bool Pyramid::holds_patch(const Vec2& pixel) const {
  // Cubic sampling reads two pixels beyond the patch.
  constexpr double kMargin = kPatchRadius + 2;
  const bool inside = pixel.x() >= kMargin && pixel.y() >= kMargin && pixel.x() < levels[0].cols - 1 - kMargin &&
                      pixel.y() < levels[0].rows - 1 - kMargin;
  return inside && near_unusable(cvRound(pixel.y() / 2), cvRound(pixel.x() / 2)) == 0;
}

Pyramid build_pyramid(const Frame& frame) {
  // In pixels. On smaller levels a search template covers so much ground that one affine warp no longer fits it.
  constexpr int kSmallestLevelSide = 100;
  // At level 1: half of a patch with its sampling margin each way, and the pixel itself.
  constexpr int kPatchReachSide = kPatchRadius + 3;
  Pyramid pyramid;
  // Smoothed a little, or interpolation would pull matches towards whole pixels.
  cv::GaussianBlur(frame.grey, pyramid.levels.emplace_back(), {3, 3}, 0);
  cv::Mat1w level = frame.grey;
  while (pyramid.levels.size() < 2 || std::min(level.rows, level.cols) >= 2 * kSmallestLevelSide) {
    cv::Mat1w smaller;
    cv::pyrDown(level, smaller);
    pyramid.levels.push_back(smaller);
    level = smaller;
  }
  cv::resize(frame.unusable, pyramid.near_unusable, pyramid.levels[1].size(), 0, 0, cv::INTER_NEAREST);
  cv::dilate(pyramid.near_unusable, pyramid.near_unusable, cv::Mat1b(kPatchReachSide, kPatchReachSide, 1));
  return pyramid;
}

Pyramid halved(const Pyramid& pyramid) {
  return build_pyramid({.grey = pyramid.levels[1], .unusable = pyramid.near_unusable});
}

std::vector<Vec2> spread_corners(const Pyramid& pyramid, int count) {
  ensure(count > 0, "some corners are asked for");
  // Both in pixels of level 1. No patch fits nearer to the edge, and the patches of smaller cells would mostly overlap.
  constexpr int kEdge = kPatchRadius / 2 + 2;
  constexpr int kSmallestCellSide = 4;
  const cv::Rect area(kEdge, kEdge, pyramid.levels[1].cols - 2 * kEdge, pyramid.levels[1].rows - 2 * kEdge);
  if (area.width < kSmallestCellSide || area.height < kSmallestCellSide) return {};
  const cv::Mat1f response = harris_response(pyramid);
  const double side = std::max(std::sqrt(static_cast<double>(area.area()) / count), double{kSmallestCellSide});
  const int columns = std::max(cvRound(area.width / side), 1);
  const int rows = std::max(cvRound(area.height / side), 1);
  const auto cell_corner = [&](int column, int row) {
    return area.tl() + cv::Point(column * area.width / columns, row * area.height / rows);
  };
  std::vector<Vec2> corners;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const cv::Rect cell(cell_corner(column, row), cell_corner(column + 1, row + 1));
      double strength = 0;
      cv::Point place;
      cv::minMaxLoc(response(cell), nullptr, &strength, nullptr, &place);
      if (strength > 0) corners.emplace_back(2 * (cell.x + place.x), 2 * (cell.y + place.y));
    }
  }
  return corners;
}

}  // namespace shadowline
