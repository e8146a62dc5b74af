#pragma once

#include <array>
#include <opencv2/core.hpp>

// The inner loops of the coarse search for a patch, by normalised cross-correlation.
namespace shadowline {

// In pixels of the level searched. At level 1 the template covers the same ground as a patch.
constexpr int kTemplateRadius = 4;
constexpr int kTemplateSide = 2 * kTemplateRadius + 1;
constexpr int kTemplatePixels = kTemplateSide * kTemplateSide;
// Row by row, and padded to whole vectors of 16.
using SearchTemplate = std::array<float, std::size_t{kTemplatePixels + 15} / 16 * 16>;

// Bilinear samples at `warp` × (dx, dy, 1), with zero mean and unit length. The image's border repeats.
SearchTemplate warped_template(const cv::Mat1w& source, const cv::Matx23f& warp);

struct Correlation {
  cv::Point place;
  float score = -1;
};

// The one of `places` on which the template correlates best. The image's border repeats.
Correlation best_correlation(const SearchTemplate& patch, const cv::Mat1w& image, const cv::Rect& places);

}  // namespace shadowline
