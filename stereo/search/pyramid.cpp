#include "stereo/search/pyramid.h"

#include <opencv2/imgproc.hpp>
#include <optional>

#include "core/simd/row_loop.h"
#include "stereo/cleanup.h"
#include "stereo/islands.h"

namespace shadowline {
namespace {

// In pixels: a level is halved only if its shorter side stays this long. Smaller ones hold too few census windows.
constexpr int kTopLevelSide = 56;
// In disparities. A tile's volumes take 64 kB for each, so this bounds them at 128 MB a thread.
constexpr int kDeepestBand = 2048;

MatchImage halved_image(const MatchImage& image) {
  MatchImage half;
  cv::pyrDown(image.grey, half.grey);
  cv::resize(image.unusable, half.unusable, half.grey.size(), 0, 0, cv::INTER_NEAREST);
  return half;
}

struct DisparityExtremes {
  float lowest = 0;
  float highest = 0;
};

// Empty if the area has no answer.
std::optional<DisparityExtremes> extremes_in(const cv::Mat1f& disparity, const cv::Rect& area) {
  if (area.empty()) return std::nullopt;
  // Each column keeps its own extremes, so that the loop vectorises. A comparison with NaN leaves them as they are.
  std::vector<float> column_lows(area.width, kInfinity);
  std::vector<float> column_highs(area.width, -kInfinity);
  float* low = column_lows.data();
  float* high = column_highs.data();
  for (int y = area.y; y < area.br().y; ++y) {
    const float* row = disparity[y] + area.x;
    along_row(area.width, [=](int x) {
      low[x] = row[x] < low[x] ? row[x] : low[x];
      high[x] = row[x] > high[x] ? row[x] : high[x];
    });
  }
  const float lowest = *std::min_element(column_lows.begin(), column_lows.end());
  const float highest = *std::max_element(column_highs.begin(), column_highs.end());
  if (lowest > highest) return std::nullopt;
  return DisparityExtremes{.lowest = lowest, .highest = highest};
}

// Returns the disparities that the coarser level found in and around an area, with room for what it could not see.
cv::Range band_from_coarser(const cv::Mat1f& coarser, int eye, const cv::Rect& area) {
  // In the coarser level's pixels: as far as the census reaches, which is how far an outline may be misplaced there.
  constexpr int kAround = 4;
  // In disparities. Small things stand in front of their background, so the near side gets more room. The search's
  // time grows with both.
  constexpr int kRoomNearer = 5;
  constexpr int kRoomFarther = 2;

  const cv::Rect around(area.x / 2 - kAround, area.y / 2 - kAround, area.width / 2 + 2 * kAround,
                        area.height / 2 + 2 * kAround);
  const std::optional<DisparityExtremes> found = extremes_in(coarser, around & cv::Rect({}, coarser.size()));
  if (!found) return {0, 0};
  // Nearer is a higher disparity for the left eye, and a lower one for the right.
  const int room_below = eye == kLeft ? kRoomFarther : kRoomNearer;
  const int room_above = eye == kLeft ? kRoomNearer : kRoomFarther;
  return {cvFloor(2 * found->lowest) - room_below, cvCeil(2 * found->highest) + room_above + 1};
}

}  // namespace

cv::Range band_to_search(const PyramidLevel& level, const LevelDisparities& coarser, int eye, const cv::Rect& area) {
  // One more at each end, where a winner does not count.
  const int first = cvFloor(level.min_disparity) - 1;
  const int last = cvCeil(level.max_disparity) + 1;
  cv::Range band = eye == kLeft ? cv::Range(first, last + 1) : cv::Range(-last, -first + 1);
  if (!coarser[eye].empty()) band &= band_from_coarser(coarser[eye], eye, area);
  const cv::Range within_other_image(area.x - level.pair[1 - eye].grey.cols, area.br().x + 1);
  band &= within_other_image;
  return band & cv::Range(band.start, band.start + kDeepestBand);
}

bool PyramidLevel::needs_coarser() const {
  const cv::Size size = pair[kLeft].grey.size();
  return std::min(size.width, size.height) >= 2 * kTopLevelSide || max_disparity - min_disparity > kDeepestBand;
}

PyramidLevel PyramidLevel::halved() const {
  return {.pair = {halved_image(pair[kLeft]), halved_image(pair[kRight])},
          .min_disparity = min_disparity / 2,
          .max_disparity = max_disparity / 2};
}

LevelDisparities match_level(const PyramidLevel& level, const LevelDisparities& coarser, Matcher matcher,
                             const SgmCosts& costs) {
  // How much worse a distant disparity's total must be, in the units of `costs`: about one step along one path.
  // More leaves fewer wrong matches, and more holes.
  constexpr int kUniqueness = 20;
  const BandFinder band = [&](int eye, const cv::Rect& area) { return band_to_search(level, coarser, eye, area); };
  if (matcher == Matcher::kScanLine) return match_scan_lines(level.pair, band);
  return match_semi_global(level.pair, band, costs, kUniqueness);
}

LevelDisparities match_coarsely(const PyramidLevel& level, Matcher matcher, const SgmCosts& costs) {
  LevelDisparities coarser;
  if (level.needs_coarser()) coarser = match_coarsely(level.halved(), matcher, costs);
  const LevelDisparities found = match_level(level, coarser, matcher, costs);
  LevelDisparities result;
  for (const int eye : {kLeft, kRight}) {
    result[eye] = cross_checked(found[eye], found[1 - eye]);
    remove_islands(result[eye], kSmallestSearchIsland);
  }
  return result;
}

}  // namespace shadowline
