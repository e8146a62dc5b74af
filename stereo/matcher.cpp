#include "stereo/matcher.h"

#include "core/error.h"
#include "stereo/cleanup.h"
#include "stereo/gap_reasons.h"
#include "stereo/islands.h"
#include "stereo/refine/refine.h"
#include "stereo/row_alignment.h"
#include "stereo/row_loop.h"
#include "stereo/search/pyramid.h"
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

struct SearchResult {
  // The pair without any offset between its rows, and not sheared.
  MatchPair aligned;
  // They leave out the shear.
  LevelDisparities disparities;
};

SearchResult search_pyramid(const MatchPair& pair, const SearchRange& range, const std::vector<float>& shear,
                            const MatchOptions& options) {
  const float largest_shear = *std::max_element(shear.begin(), shear.end());
  PyramidLevel full{.pair = {pair[kLeft], sheared(pair[kRight], shear)},
                    .min_disparity = range.min_disparity - largest_shear,
                    .max_disparity = range.max_disparity};
  MatchPair aligned = pair;
  LevelDisparities coarser;
  if (full.needs_coarser()) {
    const PyramidLevel half = full.halved();
    coarser = match_coarsely(half, options);
    if (const std::optional<RowOffset> offset = measure_row_offset(half.pair, coarser[kLeft])) {
      aligned[kRight] = remove_row_offset(pair[kRight], *offset);
      full.pair[kRight] = sheared(aligned[kRight], shear);
    }
  }
  return {.aligned = aligned, .disparities = match_level(full, coarser, options)};
}

// Returns the left eye's disparities, cleaned up and refined. They still leave out the shear.
Refined search_and_refine(const MatchPair& pair, const SearchRange& range, const std::vector<float>& shear,
                          const MatchOptions& options) {
  SearchResult found = search_pyramid(pair, range, shear, options);
  if (options.matcher == Matcher::kScanLine) {
    // This matcher is there for comparison, so its answers stay as its method gives them.
    found.disparities[kRight].release();
    return refine_disparity(found.aligned, found.disparities[kLeft], shear, RefineMode::kMeasureOnly);
  }
  cv::Mat1f start = cross_checked(found.disparities[kLeft], found.disparities[kRight]);
  found.disparities = {};  // frees them before refinement needs its memory
  remove_islands(start, kSmallestSearchIsland);
  start = follow_outlines(start, pair[kLeft]);
  return refine_disparity(found.aligned, start, shear, RefineMode::kRefine);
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

  const SearchRange possible = possible_range(pair, range);
  const std::vector<float> shear = shear_of_ground(range.ground, size);
  const Refined refined = search_and_refine(pair, possible, shear, options);

  DisparityMap map{.disparity = refined.disparity, .sigma = refined.sigma};
  erase_where(map.disparity, refined.correlation < options.min_correlation);
  remove_islands(map.disparity, options.min_island);
  restore_shear(shear, possible, map);
  map.reason = explain_gaps(pair, map.disparity);
  return map;
}

}  // namespace shadowline
