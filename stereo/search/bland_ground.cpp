#include "stereo/search/bland_ground.h"

#include <opencv2/imgproc.hpp>

#include "core/grid.h"
#include "core/simd/row_loop.h"

namespace shadowline {
namespace {

// Returns a mask of the pixels around which the contrast along the rows is over `bland_share` of its mean.
cv::Mat1b textured_pixels(const cv::Mat1f& grey, double bland_share) {
  // In pixels: about what a census at full size and its neighbours' paths draw on.
  const cv::Size around(7, 7);
  cv::Mat1f contrast;
  cv::absdiff(grey.colRange(1, grey.cols), grey.colRange(0, grey.cols - 1), contrast);
  cv::copyMakeBorder(contrast, contrast, 0, 0, 0, 1, cv::BORDER_REPLICATE);
  cv::blur(contrast, contrast, around);
  return contrast > bland_share * cv::mean(contrast)[0];
}

// Returns a mask of the pixels beside a gap or a jump in the disparity.
cv::Mat1b beside_breaks(const cv::Mat1f& coarse) {
  // In pixels of disparity, over the whole neighbourhood.
  constexpr float kLargestSpread = 1;
  // Two pixels each way, which is how far the census square carries a surface.
  const cv::Mat1b neighbourhood(5, 5, 1);
  // Far from any disparity, so that a gap counts as a jump.
  constexpr float kInGap = -1e6F;
  cv::Mat1f patched = coarse.clone();
  cv::patchNaNs(patched, kInGap);
  cv::Mat1f spread;
  cv::morphologyEx(patched, spread, cv::MORPH_GRADIENT, neighbourhood);
  return spread > kLargestSpread;
}

}  // namespace

cv::Mat1f answers_on_bland_ground(const MatchImage& half, const cv::Mat1f& coarse, double bland_share) {
  cv::Mat1f answers = coarse.clone();
  erase_where(answers, textured_pixels(half.grey, bland_share) | beside_breaks(coarse));
  return answers;
}

void fall_back_on(const cv::Mat1f& bland_answers, const MatchImage& image, cv::Mat1f& disparity) {
  // In pixels. The coarser level's answer is good to about half of this.
  constexpr float kLargestStray = 2;
  std::vector<float> answers(disparity.cols);
  for (int y = 0; y < disparity.rows; ++y) {
    const float* coarse = bland_answers[y / 2];
    const std::uint8_t* unusable = image.unusable[y];
    float* row = disparity[y];
    if (y % 2 == 0) {
      for (int x = 0; x < disparity.cols; ++x) answers[x] = 2 * coarse[x / 2];
    }
    along_row(disparity.cols, [=, doubled = answers.data()](int x) {
      const float answer = doubled[x] + nan_unless(unusable[x] == 0);
      const float own = row[x];
      // A nearer answer always stays: it may be a rock that was too small for the coarser level.
      const bool stays = own >= answer - kLargestStray;  // false for NaN
      const float otherwise = std::isnan(answer) ? own : answer;
      row[x] = stays ? own : otherwise;
    });
  }
}

}  // namespace shadowline
