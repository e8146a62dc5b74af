#include "stereo/matcher.h"

#include <opencv2/imgproc.hpp>
#include <utility>

#include "core/error.h"
#include "core/simd/row_loop.h"
#include "stereo/cleanup.h"
#include "stereo/gap_reasons.h"
#include "stereo/islands.h"
#include "stereo/prepared_pair.h"
#include "stereo/refine/refine.h"
#include "stereo/search/bland_ground.h"
#include "stereo/search/shear.h"

namespace shadowline {
namespace {

// Returns the part of `range` that a pixel of the pair can have. Throws `NoAnswer` if nothing can match.
SearchRange possible_range(const MatchPair& pair, const SearchRange& range) {
  // In pixels: about the width of the refinement's window, and two of the blocks that texture is judged in.
  constexpr int kSmallestSide = 12;
  const cv::Size size = pair[kLeft].grey.size();
  const int right_width = pair[kRight].grey.cols;
  if (std::min({size.width, size.height, right_width}) < kSmallestSide) {
    throw NoAnswer("the images are {} × {} pixels, narrower than the matching window of {}", size.width, size.height,
                   kSmallestSide);
  }
  SearchRange possible = range;
  possible.min_disparity = std::max<double>(range.min_disparity, 1 - right_width);
  possible.max_disparity = std::min<double>(range.max_disparity, size.width - 1);
  if (possible.min_disparity > possible.max_disparity) {
    throw NoAnswer("no pixel of an image {} wide can have a disparity from {:.0f} to {:.0f}", size.width,
                   range.min_disparity, range.max_disparity);
  }
  return possible;
}

// Returns the left eye's disparities at full size, which leave out the shear. It uses up the level.
cv::Mat1f search_at_full_size(PreparedPair& prepared, Matcher matcher) {
  // In pixels. A narrower Gaussian changes next to nothing.
  constexpr double kLeastBlur = 0.4;
  PyramidLevel level = std::move(prepared.level);
  if (const double blur = prepared.settings.search_blur; blur > kLeastBlur) {
    // Into new memory, since refinement shares the images.
    for (MatchImage& image : level.pair) cv::GaussianBlur(std::exchange(image.grey, {}), image.grey, {}, blur);
  }
  const LevelDisparities found = match_level(level, prepared.coarser, matcher, prepared.settings.costs);
  // This matcher is there for comparison, so its answers stay as its method gives them.
  if (matcher == Matcher::kScanLine) return found[kLeft];

  cv::Mat1f disparity = cross_checked(found[kLeft], found[kRight]);
  remove_islands(disparity, kSmallestSearchIsland);
  disparity = follow_outlines(disparity, prepared.pair[kLeft]);
  if (!prepared.bland_answers.empty()) fall_back_on(prepared.bland_answers, prepared.pair[kLeft], disparity);
  return disparity;
}

// Adds each row's shear to its disparities, and erases those that then do not round into the range.
void restore_shear(const std::vector<float>& shear, const SearchRange& range, DisparityMap& map) {
  const auto lowest = static_cast<float>(range.min_disparity - 0.5);
  const auto highest = static_cast<float>(range.max_disparity + 0.5);
  for (int y = 0; y < map.disparity.rows; ++y) {
    const float shift = shear[y];
    float* disparity = map.disparity[y];
    float* sigma = map.sigma[y];
    along_row(map.disparity.cols, [=](int x) {
      const float value = disparity[x] + shift;
      const float erasure = nan_unless(std::min(value - lowest, highest - value) >= 0);
      disparity[x] = value + erasure;
      sigma[x] += erasure;
    });
  }
}

}  // namespace

DisparityMap match_pair(const MatchPair& pair, const SearchRange& range, const MatchOptions& options) {
  const cv::Size size = pair[kLeft].grey.size();
  ensure(pair[kRight].grey.rows == size.height, "both images have the same rows");
  for (const MatchImage& image : pair) ensure(image.unusable.size() == image.grey.size(), "a mask fits its image");
  ensure(range.ground.empty() || std::ssize(range.ground) == size.height, "the ground has a disparity for each row");
  ensure(range.bow.fits(size), "the bow has a value for each row and column");

  const SearchRange possible = possible_range(pair, range);
  const std::vector<float> shear = shear_of_ground(range.ground, size);
  PreparedPair prepared = prepare_pair(pair, possible, shear, options.matcher);
  const cv::Mat1f start = search_at_full_size(prepared, options.matcher);
  const RefineMode mode = options.matcher == Matcher::kScanLine ? RefineMode::kMeasureOnly : RefineMode::kRefine;
  const Refined refined = refine_disparity(prepared.pair, start, shear, range.bow, prepared.settings.refine, mode);

  DisparityMap map{.disparity = refined.disparity,
                   .sigma = refined.sigma,
                   .window = 2 * prepared.settings.refine.fit.window.radius_x + 1};
  erase_where(map.disparity, refined.correlation < prepared.settings.min_correlation);
  remove_doubtful_islands(map.disparity, prepared.pair[kLeft].grey, refined.correlation);
  restore_shear(shear, possible, map);
  map.reason = explain_gaps(pair, map.disparity);
  return map;
}

}  // namespace shadowline
