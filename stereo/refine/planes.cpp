#include "stereo/refine/planes.h"

#include "core/error.h"
#include "core/simd/row_loop.h"

namespace shadowline {
namespace {

// In pixels: whole vectors, and as far as any window may reach.
constexpr int kPlaneBorder = 2 * kRefineLanes;

}  // namespace

int padded_width(int width) { return round_up_to_multiple(width, kRefineLanes); }

cv::Mat1f bordered_plane(cv::Size size) {
  cv::Mat1f whole(size.height + 2 * kPlaneBorder, padded_width(size.width) + 2 * kPlaneBorder);
  for (int row = 0; row < whole.rows; ++row) {
    const bool crosses_inside = row >= kPlaneBorder && row < kPlaneBorder + size.height;
    const int inside_end = kPlaneBorder + (crosses_inside ? size.width : 0);
    std::fill_n(whole[row], kPlaneBorder, kNan);
    std::fill(whole[row] + inside_end, whole[row] + whole.cols, kNan);
  }
  return whole(cv::Rect({kPlaneBorder, kPlaneBorder}, size));
}

WindowMeans::WindowMeans(int plane_count, int width)
    : means_(plane_count, padded_width(width)), total_weight_(padded_width(width)) {
  for (int plane = 0; plane < plane_count; ++plane) mean_rows_.push_back(means_[plane]);
}

void WindowMeans::compute(const cv::Mat1f& disparity, int y, std::span<const float* const> planes,
                          const Window& window) {
  ensure(window.radius_x * window.step_x <= kPlaneBorder && window.radius_y * window.step_y <= kPlaneBorder,
         "a window stays within the planes' border");
  ensure(planes.size() == mean_rows_.size(), "there is a mean for each plane");
  const auto stride = static_cast<std::ptrdiff_t>(disparity.step1());
  window_means(disparity[y], planes, stride, means_.cols, window, mean_rows_, total_weight_.data());
}

}  // namespace shadowline
