#include "stereo/gap_reasons.h"

#include <opencv2/imgproc.hpp>
#include <span>

#include "core/error.h"
#include "core/grid.h"

namespace shadowline {
namespace {

// Gives the ambiguous pixels in a row's `gap` a better reason where there is one. They are taken to lie on the farther
// of the surfaces at the gap's ends: then the right eye cannot see them, or a nearer surface hides them, or neither.
void explain_gap(const float* disparity, cv::Range gap, std::span<const std::uint8_t> right_unusable,
                 std::span<std::uint8_t> reasons) {
  // In pixels. A smaller rise in disparity is a slope, and hides nothing.
  constexpr float kSmallestOccludingStep = 1;
  // In pixels: how far the matching windows widen an occlusion.
  constexpr float kOcclusionSlack = 2;

  const float before = gap.start > 0 ? disparity[gap.start - 1] : kNan;
  const float after = gap.end < std::ssize(reasons) ? disparity[gap.end] : kNan;
  const float farther = std::fmin(before, after);
  if (std::isnan(farther)) return;
  // A nearer surface on the right hides as many pixels to its left as its disparity is higher.
  const float step = after - before;
  for (int x = gap.start; x < gap.end; ++x) {
    if (reasons[x] != kAmbiguous) continue;
    const int right_column = cvRound(static_cast<float>(x) - farther);
    if (right_column < 0 || right_column >= std::ssize(right_unusable)) {
      reasons[x] = kOutsideField;
    } else if (right_unusable[right_column] != 0) {
      reasons[x] = right_unusable[right_column];
    } else if (step > kSmallestOccludingStep && static_cast<float>(gap.end - x) <= step + kOcclusionSlack) {
      reasons[x] = kOccluded;
    }
  }
}

void explain_gaps_in_row(const float* disparity, std::span<const std::uint8_t> right_unusable,
                         std::span<std::uint8_t> reasons) {
  const auto column_of = [&](auto place) { return static_cast<int>(place - reasons.begin()); };
  auto end = reasons.begin();
  while (end != reasons.end()) {
    const auto begin = std::find_if(end, reasons.end(), [](std::uint8_t reason) { return reason != kMatched; });
    end = std::find(begin, reasons.end(), kMatched);
    explain_gap(disparity, {column_of(begin), column_of(end)}, right_unusable, reasons);
  }
}

// Returns a mask of the blocks whose contrast along the rows is far below that of the matched part of the image.
// Its numbers only choose between two reasons, and change no match.
cv::Mat1b bland_areas(const cv::Mat1f& grey, const cv::Mat1f& disparity) {
  // In pixels. A block's contrast is taken from three pixels on its middle row.
  constexpr int kBlockSide = 6;
  constexpr int kHalfBlock = kBlockSide / 2;
  // A block with at most this share of the matched blocks' mean contrast is bland.
  constexpr double kBlandShare = 0.5;
  // The limit if nothing matched, in 16-bit grey levels: about four levels of an 8-bit frame.
  constexpr double kBlandWithoutMatches = 1000;

  cv::Mat1f contrast(std::max(grey.rows / kBlockSide, 1), grey.cols / kBlockSide - 1);
  double matched_contrast = 0;
  double matched_blocks = 0;
  for (int row = 0; row < contrast.rows; ++row) {
    const int y = row * kBlockSide + kHalfBlock;
    for (int column = 0; column < contrast.cols; ++column) {
      const int x = column * kBlockSide;
      const float middle = grey(y, x + kHalfBlock);
      contrast(row, column) = std::abs(middle - grey(y, x)) + std::abs(grey(y, x + kBlockSide) - middle);
      if (std::isnan(disparity(y, x))) continue;
      matched_contrast += contrast(row, column);
      ++matched_blocks;
    }
  }
  cv::blur(contrast, contrast, {3, 3});
  const double limit = matched_blocks > 0 ? kBlandShare * matched_contrast / matched_blocks : kBlandWithoutMatches;
  cv::Mat1b bland;
  cv::resize(contrast <= limit, bland, grey.size(), 0, 0, cv::INTER_NEAREST);
  return bland;
}

}  // namespace

cv::Mat1b explain_gaps(const MatchPair& pair, const cv::Mat1f& disparity) {
  ensure(disparity.size() == pair[kLeft].grey.size(), "there is a disparity for each left pixel");
  // A gap is ambiguous until a better reason is found.
  cv::Mat1b reasons = ~known_mask(disparity) & kAmbiguous;
  pair[kLeft].unusable.copyTo(reasons, pair[kLeft].unusable);
  const cv::Mat1b& right_unusable = pair[kRight].unusable;
  for (int y = 0; y < disparity.rows; ++y) {
    explain_gaps_in_row(disparity[y], std::span(right_unusable[y], right_unusable.cols),
                        std::span(reasons[y], reasons.cols));
  }
  reasons.setTo(kNoTexture, bland_areas(pair[kLeft].grey, disparity) & (reasons == kAmbiguous));
  return reasons;
}

bool barely_matches(const cv::Mat1b& reasons) {
  // One in so many of all pixels. A larger share would refuse a strip of ground under sky.
  constexpr int kPixelsPerMatch = 200;
  // One in so many of those that show texture to both eyes. Unrelated frames match a few in a hundred at most.
  constexpr int kTexturedPixelsPerMatch = 15;
  const int matched = cv::countNonZero(reasons == kMatched);
  const int textured = matched + cv::countNonZero((reasons == kAmbiguous) | (reasons == kOccluded));
  return matched < reasons.size().area() / kPixelsPerMatch || matched < textured / kTexturedPixelsPerMatch;
}

}  // namespace shadowline
