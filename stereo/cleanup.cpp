#include "stereo/cleanup.h"

#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "core/grid.h"
#include "core/parallel.h"
#include "core/simd/row_loop.h"
#include "stereo/vote_kernel.h"

namespace shadowline {
namespace {

// Returns a mask of the pixels that get a vote: those near a place where the disparity jumps or ends.
cv::Mat1b near_edges(const cv::Mat1f& disparity) {
  // In pixels of disparity, summed over both axes: more than a slope of one along each.
  constexpr float kSmallestJump = 2;
  // Two pixels each way, which is how far the census square carries a surface.
  const cv::Mat1b edge_reach(5, 5, 1);
  // Three pixels each way. Deeper in a gap, too few voters have a disparity for a vote to be worth its time.
  const cv::Mat1b gap_reach(7, 7, 1);

  cv::Mat1b edges(disparity.size(), 0);
  const int width = disparity.cols;
  for (int y = 0; y + 1 < disparity.rows; ++y) {
    const float* row = disparity[y];
    const float* next_row = disparity[y + 1];
    std::uint8_t* is_edge = edges[y];
    along_row(width - 1, [=](int x) {
      const float step = std::abs(row[x + 1] - row[x]) + std::abs(next_row[x] - row[x]);
      const bool smooth = step < kSmallestJump;  // false for NaN
      is_edge[x] = smooth ? 0 : 255;
    });
  }
  cv::dilate(edges, edges, edge_reach);
  cv::Mat1b near_answers;
  cv::dilate(known_mask(disparity), near_answers, gap_reach);
  return edges & near_answers;
}

}  // namespace

cv::Mat1f cross_checked(const cv::Mat1f& own, const cv::Mat1f& other) {
  ensure(own.rows == other.rows && other.cols > 0, "both eyes' disparities have the same rows");
  // In pixels. Each eye's answer is good to about half of this.
  constexpr float kLargestDisagreement = 1;
  cv::Mat1f result(own.size());
  const auto last_column = static_cast<float>(other.cols - 1);
  for (int y = 0; y < own.rows; ++y) {
    const float* own_row = own[y];
    const float* other_row = other[y];
    float* result_row = result[y];
    along_row(own.cols, [=](int x) {
      const float column = static_cast<float>(x) - own_row[x];
      // NaN goes to column 0, so that every pixel reads within the row.
      const float clamped = std::min(column > 0 ? column : 0, last_column);
      const int nearest = static_cast<int>(2 * clamped + 1) / 2;
      // The two eyes' disparities have opposite signs.
      const float disagreement = std::abs(own_row[x] + other_row[nearest]) + nan_unless(clamped == column);
      result_row[x] = own_row[x] + nan_unless(disagreement <= kLargestDisagreement);
    });
  }
  return result;
}

cv::Mat1f follow_outlines(const cv::Mat1f& disparity, const MatchImage& image) {
  ensure(disparity.size() == image.grey.size(), "there is a disparity for each pixel");
  // A voter that differs from the centre by a twelfth of the mean brightness counts a quarter. With more steps, texture
  // would silence voters on the same surface; with fewer, a rock and its background would look alike.
  constexpr double kGreyStepsInMean = 12;
  const auto inverse_grey_scale = static_cast<float>(kGreyStepsInMean / std::max(cv::mean(image.grey)[0], 1.0));
  const cv::Mat1b in_doubt = near_edges(disparity) & (image.unusable == 0);
  cv::Mat1f result = disparity.clone();
  parallel_for(disparity.rows,
               [&](int y) { vote_along_row(disparity, image.grey, y, in_doubt[y], inverse_grey_scale, result[y]); });
  return result;
}

}  // namespace shadowline
